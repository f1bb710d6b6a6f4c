using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Finds a method's one-sided slopes at one point, a column at a time. A side has a slope if the method is continuous
/// along it. Where neither has, the branches stay as they are at the point.
/// </summary>
internal ref struct SlopeFinder<TCalls>
    where TCalls : ITapeCalls, allows ref struct
{
    // Two ways to write one value may round their constants differently, which the error bounds do not see.
    private const double SameValue = 1e-12;

    private readonly int outputs;
    private readonly Span<Estimate> values;
    private readonly Span<Estimate> valuesPastGuards;
    private readonly Span<bool> passesGuards;
    private readonly Span<int> drawCounts;

    // The column so far, the slopes that the latest kind of branching gave, and their extrapolations.
    private readonly Span<Sides> column;
    private readonly Span<Sides> trial;
    private readonly Span<Extrapolation> extrapolations;
    private readonly Span<int> culprits;
    private TapeMachine<TCalls> machine;

    public SlopeFinder(Tape tape, TCalls calls, ReadOnlySpan<double> state, scoped ref NativeArena arena)
    {
        outputs = tape.Outputs.Length;
        machine = new TapeMachine<TCalls>(tape, calls, state, ref arena);
        values = arena.Take<Estimate>(outputs);
        valuesPastGuards = arena.Take<Estimate>(outputs);
        passesGuards = arena.Take<bool>(outputs);
        drawCounts = arena.Take<int>(tape.LoopDraws.Length);
        column = arena.Take<Sides>(outputs);
        trial = arena.Take<Sides>(outputs);
        extrapolations = arena.Take<Extrapolation>(outputs);
        culprits = arena.Take<int>(outputs);

        Evaluate(new Ray(Branching.AsWritten) { Move = AtomMove.Survey }, values);
        machine.DrawCounts.CopyTo(drawCounts);
        for (int output = 0; output < outputs; output++)
        {
            culprits[output] = machine.Culprit(output);
        }

        if (machine.Atoms.IsInGuard)
        {
            TestGuards();
        }
    }

    /// <summary>Whether the latest column met anything at which differences cannot be trusted.</summary>
    public bool IsDelicate { get; private set; }

    /// <summary>How often the method makes each of the draws in its loops.</summary>
    public readonly ReadOnlySpan<int> DrawCounts => drawCounts;

    public readonly bool HasValue(int output) => values[output].Exists;

    /// <summary>The instruction to blame for an output's lack of a value, or of a slope in the latest column.</summary>
    public readonly int Culprit(int output) => culprits[output];

    /// <summary>The slopes of all outputs in the latest variable.</summary>
    public readonly ReadOnlySpan<Sides> Column => column;

    /// <summary>Finds the <see cref="Column"/> of a variable.</summary>
    public void Find(Variable variable)
    {
        column.Fill(Sides.None);
        IsDelicate = machine.Atoms.IsInGuard || machine.Atoms.IsBesideRoot;
        Fill(new Ray(Branching.PastGuards, variable));
        Fill(new Ray(Branching.AsWritten, variable));
        Fill(new Ray(Branching.Frozen, variable));
    }

    /// <summary>An output's slope along any ray.</summary>
    public Estimate SlopeAlong(Ray ray, int output)
    {
        machine.Run(ray);
        return SlopeOf(output, ray);
    }

    private void Evaluate(Ray ray, Span<Estimate> results)
    {
        machine.Run(ray);
        for (int output = 0; output < outputs; output++)
        {
            results[output] = machine.Output(output).Limit;
        }
    }

    // A guard only stands in for the branch outside it if that branch tends to the guard's value at its centre.
    // At the centre itself, each ray tests this.
    private void TestGuards()
    {
        passesGuards.Fill(true);
        if (machine.Atoms.IsOffCentre)
        {
            Span<Estimate> atCentre = valuesPastGuards;
            Evaluate(new Ray(Branching.AsWritten) { Move = AtomMove.Centre }, atCentre);
            machine.Run(new Ray(Branching.PastGuards) { Move = AtomMove.LeaveCentre, Room = Series.MostTerms });
            for (int output = 0; output < outputs; output++)
            {
                passesGuards[output] = atCentre[output].Agrees(machine.Output(output).Limit, SameValue);
            }
        }

        Evaluate(new Ray(Branching.PastGuards), valuesPastGuards);
    }

    private readonly bool Wants(int output, in Ray ray) =>
        !column[output].Exists && HasValue(output) && (ray.Branching != Branching.PastGuards || passesGuards[output]);

    // Gives the outputs that have no slope yet those that one kind of branching finds.
    private void Fill(Ray ray)
    {
        bool isWanted = false;
        for (int output = 0; output < outputs; output++)
        {
            isWanted |= Wants(output, ray);
        }

        if (!isWanted)
        {
            return;
        }

        TryBothSides(ray);
        if (machine.Atoms.IsBesideRoot)
        {
            ApproachFromAfar(ray);
        }

        for (int output = 0; output < outputs; output++)
        {
            column[output] = Wants(output, ray) ? trial[output] : column[output];
        }
    }

    private void TryBothSides(Ray ray)
    {
        machine.Run(ray);
        bool isRegular = !machine.MetKink;
        if (!isRegular)
        {
            IsDelicate = true;
            ray = ray with { Room = Series.MostTerms };
            machine.Run(ray);
        }

        for (int output = 0; output < outputs; output++)
        {
            Estimate slope = SlopeOf(output, ray);
            trial[output] = new Sides(slope, slope);
            culprits[output] = Wants(output, ray) ? machine.Culprit(output) : culprits[output];
        }

        if (isRegular)
        {
            return;
        }

        machine.Run(ray with { Side = -1 });
        for (int output = 0; output < outputs; output++)
        {
            trial[output] = trial[output] with { Left = -SlopeOf(output, ray) };
        }
    }

    private readonly Estimate SlopeOf(int output, in Ray ray)
    {
        Series series = machine.Output(output);
        Estimate atPoint = ray.Branching == Branching.PastGuards ? valuesPastGuards[output] : values[output];
        bool isTrusted = machine.IsErratic && ray.Branching == Branching.Frozen;
        return isTrusted || atPoint.Agrees(series.Limit, SameValue) ? series.Slope : Estimate.None;
    }

    // Beside a removable root, a slope is lost in rounding. It is smooth there, so it follows from those further out.
    private void ApproachFromAfar(Ray ray)
    {
        extrapolations.Clear();
        for (int steps = 1; steps <= Extrapolation.Points; steps++)
        {
            machine.Run(ray with { Move = AtomMove.Shift, Steps = steps });
            for (int output = 0; output < outputs; output++)
            {
                extrapolations[output].Add(steps, machine.Output(output).Slope);
            }
        }

        for (int output = 0; output < outputs; output++)
        {
            Estimate direct = trial[output].Right;
            Estimate afar = extrapolations[output].Result;
            bool isBetter = trial[output].IsSmooth && afar.Error < direct.Error && afar.Agrees(direct);

            // So near the root, the direct slope may even overflow.
            bool isOnlyOne = !trial[output].Exists && extrapolations[output].HasConverged;
            if (isBetter || isOnlyOne)
            {
                trial[output] = new Sides(afar, afar);
            }
        }
    }

    /// <summary>The value at 0 of the polynomial through values at 1 to 6.</summary>
    private struct Extrapolation
    {
        public const int Points = 6;

        // The values of a pole or a root leave an error of a hundredth or so, and smooth ones far less than this.
        private const double SmoothShare = 1e-6;

        private double largest;
        private Estimate throughAll;
        private double throughAllButLast;

        // The difference from one degree lower overstates the error by about the step, which is a hundredth.
        public readonly Estimate Result =>
            throughAll with
            {
                Error = throughAll.Error + 0.1 * Math.Abs(throughAll.Value - throughAllButLast),
            };

        public readonly bool HasConverged => Result.Exists && Result.Error <= SmoothShare * largest;

        // The weights are binomial coefficients with alternating signs.
        public void Add(int point, Estimate value)
        {
            largest = Math.Max(largest, Math.Abs(value.Value));
            throughAll += Estimate.Exact(Weight(Points, point)) * value;
            throughAllButLast += Weight(Points - 1, point) * value.Value;
        }

        private static double Weight(int points, int point)
        {
            double weight = -1;
            for (int k = 1; k <= point; k++)
            {
                weight = -weight * (points - k + 1) / k;
            }

            return weight;
        }
    }
}
