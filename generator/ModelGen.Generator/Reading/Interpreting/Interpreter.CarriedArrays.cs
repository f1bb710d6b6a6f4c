namespace ModelGen.Generator.Reading.Interpreting;

// A run-time loop that assigns a new array to a variable, as in x = Step(x), carries that array's values instead. The
// difference would show only if an element were assigned while another variable held the same array, so that is refused.
internal sealed partial class Interpreter
{
    private readonly HashSet<Place> frozen = [];

    /// <summary>Freezes the arrays that the pass just read has replaced, both now and at the loop's entry.</summary>
    /// <returns>The entry, which is a new one if the pass must be read again.</returns>
    private FlowState FreezeReplacedArrays(FlowState entry, FlowState top, HashSet<Cell> replaced)
    {
        foreach (
            Cell cell in entry.Values.Keys.Where(cell => entry.Find(cell) is LocalTable).OrderBy(cell => cell.Serial)
        )
        {
            if (
                State.Find(cell) is LocalTable last
                && top.Find(cell) is LocalTable first
                && last != first
                && last.Lengths.SequenceEqual(first.Lengths)
            )
            {
                FlowState bottom = State.With(cell, Freeze(last));
                state = entry;
                entry = replaced.Add(cell) ? entry.With(cell, Freeze(first)) : entry;
                state = bottom;
            }
        }

        return entry;
    }

    private LocalTable Freeze(LocalTable table)
    {
        void Mark(Place place)
        {
            frozen.Add(place);
            Array.ForEach((place as ChoicePlace)?.Options ?? [], Mark);
        }

        Array.ForEach(table.Elements, Mark);
        return new LocalTable(
            table.ElementType,
            [.. table.Elements.Select(element => new FrozenPlace(Read(element)))],
            table.Lengths
        );
    }

    private void RejectIfFrozen(Place place)
    {
        if (place is FrozenPlace || frozen.Contains(place))
        {
            throw Unsupported(
                "an assignment to an element of an array that a loop replaces",
                "Copy each pass's result into one array, or only ever make new ones"
            );
        }
    }
}
