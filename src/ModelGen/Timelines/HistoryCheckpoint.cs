using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// The first part of a timeline's checkpoint, which holds its calls, as docs/checkpoints.md describes it.
/// </summary>
internal sealed class HistoryCheckpoint
{
    private const int FormatVersion = 1;

    private readonly double start;
    private readonly StoredCall? forgottenPredict;
    private readonly StoredCall[] calls;
    private readonly long[] words;
    private int position;

    private HistoryCheckpoint(long[] words, int methods, int capacity)
    {
        this.words = words;
        start = ReadTime();
        forgottenPredict = ReadInteger(most: 1) == 1 ? ReadCall(methods: 1) : null;
        calls = new StoredCall[ReadInteger(capacity)];
        for (int i = 0; i < calls.Length; i++)
        {
            calls[i] = ReadCall(methods);
            Archive.Expect(calls[i].Time >= (i == 0 ? start : calls[i - 1].Time));
        }

        Archive.Expect(position == words.Length);
    }

    public int Count => calls.Length;

    public static void Save(CallHistory history, CallLayout layout, Stream stream)
    {
        List<long> words = [BitConverter.DoubleToInt64Bits(history.Start), history.ForgottenPredict is null ? 0 : 1];
        if (history.ForgottenPredict is { } predict)
        {
            Write(predict, layout, words);
        }

        words.Add(history.Count);
        for (int i = 0; i < history.Count; i++)
        {
            Write(history[i], layout, words);
        }

        Checkpoint.Save(IdentityOf(layout, history.Capacity), FormatVersion, [.. words], stream);
    }

    /// <summary>Reads and verifies one, and changes nothing.</summary>
    public static HistoryCheckpoint Load(CallLayout layout, int capacity, Stream stream)
    {
        long[] words = Checkpoint.LoadAnyLength(IdentityOf(layout, capacity), FormatVersion, stream);
        return new HistoryCheckpoint(words, layout.Methods.Length, capacity);
    }

    /// <summary>Replaces a history's calls by these.</summary>
    public void CopyTo(CallHistory history)
    {
        history.Clear(start);
        if (forgottenPredict is not null)
        {
            forgottenPredict.CopyTo(history.Next);
            history.KeepForgottenPredict();
        }

        foreach (StoredCall call in calls)
        {
            call.CopyTo(history.Next);
            history.Insert(history.Count);
        }
    }

    private static string IdentityOf(CallLayout layout, int capacity) =>
        FormattableString.Invariant($"Timeline,capacity={capacity}|{string.Join(";", layout.Methods)}");

    private static void Write(StampedCall call, CallLayout layout, List<long> words)
    {
        if (call.HoldsReferences)
        {
            throw new NotSupportedException(
                $"The history holds a call of {layout.Methods[call.Method]}, and a checkpoint cannot hold an object. "
                    + "Pass numbers, structs of them, or arrays or spans of those."
            );
        }

        words.AddRange([BitConverter.DoubleToInt64Bits(call.Time), call.Method]);
        words.Add(call.Arguments.Count);
        words.AddRange(call.Arguments.Words);
        words.Add(call.Key.Parts.Count);
        words.AddRange(call.Key.Parts.Words);
    }

    private StoredCall ReadCall(int methods)
    {
        double time = ReadTime();
        int method = ReadInteger(methods - 1);
        long[] arguments = ReadWords(ReadInteger(int.MaxValue));
        long[] key = ReadWords(ReadInteger(int.MaxValue));
        return new StoredCall(time, method, arguments, key);
    }

    private double ReadTime()
    {
        double time = BitConverter.Int64BitsToDouble(ReadWords(1)[0]);
        Archive.Expect(double.IsFinite(time));
        return time;
    }

    private int ReadInteger(int most)
    {
        long value = ReadWords(1)[0];
        Archive.Expect(value >= 0 && value <= most);
        return (int)value;
    }

    private long[] ReadWords(int count)
    {
        Archive.Expect(count <= words.Length - position);
        position += count;
        return words[(position - count)..position];
    }

    private sealed record StoredCall(double Time, int Method, long[] Arguments, long[] Key)
    {
        public void CopyTo(StampedCall call)
        {
            call.Begin(Method, Time);
            Arguments.CopyTo(call.Arguments.Append<long>(Arguments.Length));
            Key.CopyTo(call.Key.Parts.Append<long>(Key.Length));
        }
    }
}
