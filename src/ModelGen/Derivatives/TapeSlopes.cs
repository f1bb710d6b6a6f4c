using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace ModelGen.CompilerServices;

/// <summary>Corrects the Jacobians that the chain rule has given at a delicate point, from the method's tape.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class TapeSlopes
{
    /// <summary>Whether all entries are finite.</summary>
    public static bool AreFinite(ReadOnlySpan<double> entries) => Dense.FirstNonFinite(entries) < 0;

    /// <summary>
    /// Corrects both Jacobians. An empty one is passed over, and an entry that has no slope is left as it is.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Correct<TCalls>(
        Tape tape,
        scoped TCalls calls,
        scoped ReadOnlySpan<double> state,
        scoped Span<double> jacobian,
        scoped Span<double> noiseJacobian
    )
        where TCalls : ITapeCalls, allows ref struct
    {
        NativeArena arena = default;
        try
        {
            var finder = new SlopeFinder<TCalls>(tape, calls, state, ref arena);
            var kinks = new KinkSides(jacobian, state.Length, ref arena);
            foreach (int field in jacobian.IsEmpty ? [] : tape.Fields.AsSpan())
            {
                finder.Find(new Variable(TapeOp.State, field));
                CorrectColumn(finder.Column, jacobian[field..], state.Length);
                kinks.Align(ref finder, field);
            }

            if (!noiseJacobian.IsEmpty)
            {
                CorrectNoise(tape, ref finder, noiseJacobian, ref arena);
            }
        }
        finally
        {
            arena.Free();
        }
    }

    /// <summary>Corrects a Jacobian in the state, and throws if an entry has no slope.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void CorrectOrThrow<TCalls>(
        Signature method,
        Tape tape,
        scoped TCalls calls,
        scoped ReadOnlySpan<double> state,
        scoped Span<double> jacobian
    )
        where TCalls : ITapeCalls, allows ref struct
    {
        Correct(tape, calls, state, jacobian, default);
        int entry = Dense.FirstNonFinite(jacobian[..(tape.Outputs.Length * state.Length)]);
        if (entry >= 0)
        {
            int output = entry / state.Length;
            throw method.NotFinite("the derivative of", output, Explain(tape, calls, state, output));
        }
    }

    /// <summary>The expression that leaves an output with no value or no slope, and a remedy; null if none.</summary>
    public static string? Explain<TCalls>(Tape tape, scoped TCalls calls, scoped ReadOnlySpan<double> state, int output)
        where TCalls : ITapeCalls, allows ref struct
    {
        NativeArena arena = default;
        try
        {
            var finder = new SlopeFinder<TCalls>(tape, calls, state, ref arena);
            if (!finder.HasValue(output))
            {
                return Blame(tape, finder.Culprit(output), "value");
            }

            foreach (Variable variable in VariablesOf(tape, finder.DrawCounts.ToArray()))
            {
                finder.Find(variable);
                if (!finder.Column[output].Exists)
                {
                    return Blame(tape, finder.Culprit(output), "slope");
                }
            }

            return null;
        }
        finally
        {
            arena.Free();
        }
    }

    private static string? Blame(Tape tape, int culprit, string lacking) =>
        culprit < 0 ? null : tape.Blame(culprit, lacking);

    private static IEnumerable<Variable> VariablesOf(Tape tape, int[] drawCounts)
    {
        IEnumerable<Variable> PassesOf(int draw, int which) =>
            Enumerable.Range(0, drawCounts[which]).Select(pass => new Variable(TapeOp.LoopDraw, draw, pass));
        return tape
            .Fields.Select(field => new Variable(TapeOp.State, field))
            .Concat(tape.Draws.Select(draw => new Variable(TapeOp.Draw, draw)))
            .Concat(tape.LoopDraws.SelectMany(PassesOf));
    }

    private static void CorrectNoise<TCalls>(
        Tape tape,
        scoped ref SlopeFinder<TCalls> finder,
        scoped Span<double> noiseJacobian,
        scoped ref NativeArena arena
    )
        where TCalls : ITapeCalls, allows ref struct
    {
        for (int column = 0; column < tape.Draws.Length; column++)
        {
            if (tape.Draws[column] >= 0)
            {
                finder.Find(new Variable(TapeOp.Draw, tape.Draws[column]));
                CorrectColumn(finder.Column, noiseJacobian[column..], tape.Draws.Length);
            }
        }

        if (tape.LoopDraws.Length == 0)
        {
            return;
        }

        var covariance = new LoopCovariance(tape.Outputs.Length, ref arena);
        for (int which = 0; which < tape.LoopDraws.Length; which++)
        {
            for (int pass = 0; pass < finder.DrawCounts[which]; pass++)
            {
                finder.Find(new Variable(TapeOp.LoopDraw, tape.LoopDraws[which], pass));
                covariance.Add(finder.Column);
            }
        }

        covariance.WriteFactor(noiseJacobian, tape.Draws);
    }

    // An entry that was right keeps its last bits, and at a kink its side, unless that side is flat.
    private static void CorrectColumn(ReadOnlySpan<Sides> slopes, Span<double> entries, int stride)
    {
        for (int row = 0; row < slopes.Length; row++)
        {
            Sides sides = slopes[row];
            var entry = Estimate.Exact(entries[row * stride]);
            bool isASide = entry.Value != 0 && (IsClose(entry, sides.Right) || IsClose(entry, sides.Left));
            if (sides.Exists && !isASide && !IsClose(entry, sides.Preferred))
            {
                entries[row * stride] = sides.Preferred.Value;
            }
        }
    }

    // Error bounds are pessimistic, so a slope with a wide one is still better than an entry anywhere within it.
    private static bool IsClose(Estimate entry, Estimate slope) =>
        entry.Agrees(Estimate.Exact(slope.Value), share: 64 * Estimate.DoublePrecision);
}
