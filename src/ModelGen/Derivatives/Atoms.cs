using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>Remembers which values of a tape put a guard or a quotient near 0, and moves them on later runs.</summary>
internal ref struct Atoms
{
    private readonly Span<Mark> marks;

    public Atoms(Tape tape, scoped ref NativeArena arena) => marks = arena.Take<Mark>(tape.Instructions.Length);

    /// <summary>Whether the point is inside a thin guard.</summary>
    public bool IsInGuard { get; private set; }

    /// <summary>Whether it is inside one, but not at its very centre.</summary>
    public bool IsOffCentre { get; private set; }

    /// <summary>Whether it is so near a root of a denominator that the quotient rule cancels.</summary>
    public bool IsBesideRoot { get; private set; }

    public void MarkGuard(int place, double value)
    {
        IsInGuard = true;
        IsOffCentre |= value != 0;
        marks[place].IsGuarded = true;
        Widen(place, value);
    }

    public void MarkQuotient(int place, double value, double step)
    {
        IsBesideRoot = true;
        marks[place].Step = step;
        Widen(place, value);
    }

    /// <summary>Does to a value what the ray asks, if it is a marked atom.</summary>
    public readonly void Move(int place, ref Series value, in Ray ray)
    {
        if (ray.Move is AtomMove.None or AtomMove.Survey)
        {
            return;
        }

        Mark mark = marks[place];
        Estimate limit = value.Limit;
        if (!(Math.Abs(limit.Value) <= mark.Window))
        {
            return;
        }

        // Staying on its own side, it crosses no kink at 0.
        int side = limit.Value < 0 ? -1 : 1;
        if (ray.Move == AtomMove.Shift)
        {
            value += Series.Of(side * ray.Steps * mark.Step);
        }
        else if (mark.IsGuarded)
        {
            value = ray.Move == AtomMove.Centre ? Series.Of(0) : Series.Of(side) * ray.Distance;
        }
    }

    // In a loop, an atom is near 0 on some passes only. Twice its size there allows for rounding.
    private readonly void Widen(int place, double value) =>
        marks[place].Window = Math.Max(marks[place].Window, 2 * Math.Abs(value));

    private struct Mark
    {
        public bool IsGuarded;
        public double Window;
        public double Step;
    }
}
