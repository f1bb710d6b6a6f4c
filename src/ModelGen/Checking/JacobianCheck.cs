using System.ComponentModel;

namespace ModelGen.CompilerServices;

/// <summary>
/// Compares a Jacobian with finite differences, whose steps are found for each entry. Generated code evaluates the
/// method at each state that it asks for.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class JacobianCheck
{
    // The share by which a right entry may be out, if it has been differenced itself.
    private const double DoubleTolerance = 1e-5;
    private const double SingleTolerance = 1e-3;

    // What rounding may leave of an entry that cancels to 0, as a share of the output over the field.
    private const double Residue = 1e-13;

    private readonly Signature method;
    private readonly FieldDescription[] fields;
    private readonly FieldSpace space;
    private readonly bool isSingle;
    private readonly double[] centre;
    private readonly double[] probe;
    private readonly double[] jacobian;

    // The slopes that each entry should have, and the columns for which they are known already.
    private readonly Sides[] expected;
    private readonly bool[] isSettled;

    // The largest size of each output and of each field's step that the differences have met.
    private readonly double[] magnitudes;
    private readonly double[] reaches;

    // The most that each output has moved in the current column.
    private readonly double[] swings;

    // The method's results, and for each of them the search in the current column.
    private readonly double[] atCentre;
    private readonly double[] above;
    private readonly double[] below;
    private readonly SlopeSearch[] searches;
    private double[]? awaited;
    private int column = -1;
    private double step;

    /// <summary>Starts a check at a state.</summary>
    /// <param name="method">The method to check.</param>
    /// <param name="initial">The initial method, whose outputs are the state's fields.</param>
    /// <param name="singlePrecision">Whether the method is known to use <see langword="float"/>.</param>
    /// <param name="state">The state, as numbers.</param>
    public JacobianCheck(Signature method, Signature initial, bool singlePrecision, params double[] state)
    {
        this.method = method;
        fields = initial.Outputs;
        space = initial.Space;
        isSingle = singlePrecision;
        centre = state;
        probe = [.. state];

        int outputs = method.Outputs.Length;
        jacobian = new double[outputs * fields.Length];
        expected = new Sides[jacobian.Length];
        isSettled = [.. fields.Select(field => !field.IsContinuous)];
        magnitudes = new double[outputs];
        reaches = new double[fields.Length];
        swings = new double[outputs];
        atCentre = new double[outputs];
        above = new double[outputs];
        below = new double[outputs];
        searches = new SlopeSearch[outputs];
    }

    /// <summary>Where the Jacobian to check is written. It starts as zeros, as it does in a filter.</summary>
    public Span<double> Jacobian => jacobian;

    /// <summary>The state at which to evaluate the method.</summary>
    public ReadOnlySpan<double> State => probe;

    /// <summary>Whether <see cref="State"/> is not the user's own, so that the method may rightly throw.</summary>
    public bool IsProbing => column >= 0;

    /// <summary>
    /// Takes from the tape the columns that meet a guard, a tie or a root, where differences cannot tell a guard from a
    /// dead zone or a slope from rounding.
    /// </summary>
    public void Consult<TCalls>(Tape tape, scoped TCalls calls)
        where TCalls : ITapeCalls, allows ref struct
    {
        NativeArena arena = default;
        try
        {
            var finder = new SlopeFinder<TCalls>(tape, calls, centre, ref arena);
            foreach (int field in tape.Fields)
            {
                finder.Find(new Variable(TapeOp.State, field));
                isSettled[field] = finder.IsDelicate;
                for (int row = 0; row < searches.Length; row++)
                {
                    expected[row * fields.Length + field] = finder.Column[row];
                }
            }
        }
        finally
        {
            arena.Free();
        }
    }

    /// <summary>Takes the method's result at <see cref="State"/>. Without one, it has none there.</summary>
    public void Record(params ReadOnlySpan<double> result) => result.CopyTo(awaited);

    /// <summary>Moves to the next state, if there is one.</summary>
    public bool MoveNext()
    {
        if (awaited is null)
        {
            return Await(atCentre);
        }

        if (awaited == above)
        {
            Probe(-step);
            return Await(below);
        }

        bool goesOn = awaited == below && TakeStep();
        if (!goesOn && !StartNextColumn())
        {
            return false;
        }

        Probe(step);
        return Await(above);
    }

    /// <summary>Compares the entries.</summary>
    public JacobianReport Report()
    {
        var mismatches = new List<JacobianMismatch>();
        for (int entry = 0; entry < jacobian.Length; entry++)
        {
            (int row, int field) = Math.DivRem(entry, fields.Length);
            Sides slopes = method.Outputs[row].IsContinuous ? expected[entry] : default;
            if (!Matches(row, field, slopes.Right) && !Matches(row, field, slopes.Left))
            {
                string output = method.Outputs[row].Name;
                double slope = slopes.Preferred.Value;
                mismatches.Add(new JacobianMismatch(row, field, output, fields[field].Name, jacobian[entry], slope));
            }
        }

        return new JacobianReport(method.Name, mismatches);
    }

    private void Probe(double offset)
    {
        Array.Clear(probe);
        probe[column] = offset;
        space.AddUnwrapped(centre, probe, probe);
    }

    // A rotation's field is rounded as a whole turn would be, however small it is.
    private static double SizeOf(FieldDescription field, double value) => field.RotationAxis is null ? value : Math.Tau;

    private bool Await(double[] results)
    {
        awaited = results;
        Array.Fill(results, double.NaN);
        return true;
    }

    private bool StartNextColumn()
    {
        column = Array.IndexOf(isSettled, false, column + 1);
        if (column < 0)
        {
            return false;
        }

        for (int row = 0; row < searches.Length; row++)
        {
            searches[row] = new SlopeSearch(SizeOf(fields[column], centre[column]), CentreOf(row), isSingle);
        }

        Array.Clear(swings);
        step = searches[0].Step;
        return true;
    }

    // Returns whether any output wants a larger step.
    private bool TakeStep()
    {
        reaches[column] = step;
        bool goesOn = false;
        for (int row = 0; row < searches.Length; row++)
        {
            ref SlopeSearch search = ref searches[row];
            if (!search.IsDone)
            {
                search.Add(Unwrapped(row, above), Unwrapped(row, below));
                magnitudes[row] = Math.Max(magnitudes[row], double.IsFinite(above[row]) ? Math.Abs(above[row]) : 0);
                swings[row] = Math.Max(swings[row], Math.Abs(Unwrapped(row, above) - CentreOf(row)));
                step = search.Step;
                goesOn |= !search.IsDone;
            }

            // A turn about a vector's own axis moves it only by rounding, on which no differences settle.
            bool isOnlyRounding = !search.Result.Preferred.Exists && swings[row] <= Residue * LargestOutput();
            expected[row * fields.Length + column] = isOnlyRounding ? default : search.Result;
        }

        return goesOn;
    }

    private double LargestOutput() => Enumerable.Range(0, atCentre.Length).Max(row => Math.Abs(CentreOf(row)));

    private double CentreOf(int row) => SizeOf(method.Outputs[row], atCentre[row]);

    private double Unwrapped(int row, double[] results)
    {
        double rise = method.Space.Difference(row, results, atCentre);
        bool isPlain = method.Outputs[row].RotationAxis is null && rise == results[row] - atCentre[row];
        return isPlain ? results[row] : CentreOf(row) + rise;
    }

    private bool Matches(int row, int field, Estimate slope)
    {
        // A slope from the tape has a bound on its own rounding, and one that stands clear of the residue needs none.
        double magnitude = Math.Max(Math.Abs(CentreOf(row)), magnitudes[row]);
        double residue = Residue * magnitude / Math.Max(Math.Abs(centre[field]), reaches[field]);
        bool mayCancel = reaches[field] > 0 && Math.Abs(slope.Value) <= residue;
        var given = new Estimate(jacobian[row * fields.Length + field], mayCancel ? residue : 0);
        return slope.Agrees(given, isSingle ? SingleTolerance : DoubleTolerance);
    }
}
