using ModelGen.Generator.Members;
using ModelGen.Generator.Models;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Filters;

/// <summary>How a timeline writes the arguments of one method to its history, and reads them back.</summary>
internal sealed class StampedMethod
{
    // Room for a struct whose size only the runtime knows. A larger one makes the history grow at its first call.
    private const int WordsOfBytes = 4;

    // Room for the lengths of a table.
    private const int WordsOfLengths = 3;

    private static readonly StoredArgument Gate = new(
        ArgumentStorage.Value,
        Types.Gate,
        [new SortKeyPart("", Template.Hole(0), IsBytes: true)],
        "Gate"
    );

    private readonly StoredArgument[] arguments;
    private readonly int firstBox;

    /// <param name="spec">The method, with only the inputs that a stamped call takes.</param>
    /// <param name="own">Its reading, if it has one, and those inputs.</param>
    /// <param name="isBatch">Whether the call is a batch of it.</param>
    /// <param name="earlier">The timeline's methods that come before it at one stamp.</param>
    public StampedMethod(
        MethodSpec spec,
        IEnumerable<StoredArgument> own,
        bool isBatch,
        IReadOnlyList<StampedMethod> earlier
    )
    {
        Spec = spec;
        IsBatch = isBatch;
        Number = earlier.Count;
        firstBox = earlier.Sum(method => method.Boxes);

        IEnumerable<StoredArgument> stored = isBatch ? own.Select(InBatch) : own;
        arguments = spec.Kind == MethodKind.Measurement ? [.. stored, Gate] : [.. stored];
        string name = isBatch ? spec.Name + "[]" : spec.Name;
        Description = $"{name}({string.Join(",", own.Select(argument => argument.Description))})";
    }

    public MethodSpec Spec { get; }

    public bool IsBatch { get; }

    /// <summary>0 for the transition, and then each sensor and its batch.</summary>
    public int Number { get; }

    /// <summary>What a checkpoint knows it by, which therefore must not change.</summary>
    public string Description { get; }

    /// <summary>Room for its arguments, or for their sort key.</summary>
    public int Words => arguments.Sum(WordsOf);

    public int Boxes => arguments.Count(IsBoxed);

    /// <summary>Adds the statements that begin a call and give it its arguments.</summary>
    /// <param name="body">Where to add them.</param>
    /// <param name="time">The stamp.</param>
    /// <param name="values">The arguments.</param>
    /// <param name="count">The length of a batch.</param>
    public void Write(Routine body, Variable time, Variable[] values, Variable? count = null)
    {
        Variable call = body.Variable("call", Types.Library("StampedCall"));
        body.Add(new Declare(call, Expression.This.Call("BeginCall", Number, time)));
        for (int i = 0; i < arguments.Length; i++)
        {
            StoredArgument argument = arguments[i];
            Expression[] length = argument.Storage == ArgumentStorage.Each ? [count!] : [];
            Expression written = call.Call(MethodFor("Write", argument), [.. BoxOf(i), values[i], .. length]);
            Statement[] Notes(Variable item) =>
                [
                    .. argument.Keys.Select(key => AddKey(call, key, item)),
                    .. argument.Rotations.Select(rotation => NoteRotation(call, rotation, item)),
                ];
            if (argument.IsTable)
            {
                Variable item = body.Variable("item", argument.ItemType);
                body.Add(new ForEach(item, written, Notes(item)));
            }
            else
            {
                body.Add([new Evaluate(written), .. Notes(values[i])]);
            }
        }
    }

    /// <summary>Its arguments, which must be evaluated in order.</summary>
    public IEnumerable<Expression> Read(Variable reader) =>
        arguments.Select((argument, i) => reader.Call(MethodFor("Read", argument), BoxOf(i)));

    private static bool IsBoxed(StoredArgument argument) => argument.Storage == ArgumentStorage.Reference;

    private static int WordsOf(StoredArgument argument) =>
        argument.IsTable ? WordsOfLengths : Math.Max(1, argument.Keys.Sum(key => key.IsBytes ? WordsOfBytes : 1));

    private static string MethodFor(string verb, StoredArgument argument) =>
        $"{verb}{argument.Storage}<{argument.ItemType}>";

    private static Evaluate AddKey(Variable call, SortKeyPart key, Variable item) =>
        new(call.Dot("Key").Call(key.IsBytes ? "AddBytes" : "Add", new Filled(key.Read, item)));

    private static Evaluate NoteRotation(Variable call, RotationPart rotation, Variable item) =>
        new(call.Call("NoteRotation", new Filled(rotation.Read, item), new Literal(rotation.Name)));

    private StoredArgument InBatch(StoredArgument argument, int index)
    {
        int input = Spec.Kind == MethodKind.Measurement ? index - 1 : index;
        if (input < 0)
        {
            return argument with { Storage = ArgumentStorage.Span };
        }

        return Spec.Inputs[input].IsNumeric ? argument with { Storage = ArgumentStorage.Each } : argument;
    }

    private Expression[] BoxOf(int index) =>
        IsBoxed(arguments[index]) ? [firstBox + arguments.Take(index).Count(IsBoxed)] : [];
}
