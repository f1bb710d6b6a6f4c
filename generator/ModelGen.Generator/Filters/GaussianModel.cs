using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>A model's methods, each linearised once for all the units that need it.</summary>
internal sealed class GaussianModel(ModelSpec model)
{
    // Beyond this many operations, a copy of a method's slopes costs the build far more than a call costs a step.
    private const int MostOperationsCopied = 10_000;

    // Beyond this, even copying a covariance is too long to write out a second time.
    private const int MostFieldsWrittenOut = 64;

    // From this many fields, the runtime's tiles multiply by a nearly full F faster than straight-line code does.
    private const int FewestFieldsInTiles = 12;

    private readonly Dictionary<string, Linearized> linearized = [];
    private readonly Dictionary<(string Method, bool AllowsMissing), KalmanStep?> steps = [];
    private readonly Dictionary<string, TapeWriter?> tapes = [];
    private readonly Dictionary<string, SigmaTransform?> transforms = [];
    private CodeBudget? budget;

    /// <summary>Whether the model has a Gaussian filter. Without one, it only has Jacobian methods.</summary>
    public bool HasFilters => FilterSpec.In(model.Filters).Any(filter => filter.IsGaussian);

    public bool IsLinear => model.Methods.All(method => Linearity.IsLinearGaussian(method.Body.Thaw().Outputs));

    public bool HasAnyEquations => Methods.Any(method => StepOf(method) is not null);

    private IEnumerable<MethodSpec> Methods => [model.Transition, .. model.Sensors];

    public Linearized Linearize(MethodSpec method)
    {
        if (!linearized.TryGetValue(method.Name, out Linearized? result))
        {
            Body body = method.Body.Thaw();
            Node[] variables = method.UserJacobian is null ? model.State.Leaves(body.Graph) : [];
            result = Linearized.Tested(body, variables, variables.Intersect(ContinuousFields(body.Graph)));
            NameSlopes(result, method.Output.Words);
            linearized[method.Name] = result;
        }

        return result;
    }

    /// <summary>
    /// Whether a method's slopes are generated only once, and called from wherever else they are needed.
    /// </summary>
    public bool IsLarge(MethodSpec method)
    {
        Linearized slopes = Linearize(method);
        IEnumerable<Node> roots = [.. slopes.Value, .. slopes.Jacobian.Entries, .. slopes.NoiseJacobian.Entries];
        return new Walk(roots).Nodes.Length > MostOperationsCopied;
    }

    /// <summary>The fields of the state that have slopes.</summary>
    public IEnumerable<Node> ContinuousFields(Graph graph) =>
        model.State.Continuous.Select(field => graph.Leaf(Op.State, field));

    /// <summary>A method's tape, or null if nothing needs one.</summary>
    public TapeWriter? TapeOf(MethodSpec method)
    {
        if (!tapes.TryGetValue(method.Name, out TapeWriter? tape) && (HasFilters || method.HasJacobian))
        {
            Body thawed = method.Body.Thaw();
            Body body = HasFilters ? Linearized.WithUnitDraws(thawed) : Linearized.WithoutNoise(thawed);
            body = body.ExpandedForTape();
            var points = new DelicatePoints(body.Outputs, ContinuousFields(body.Graph));
            tape = TapeWriter.Suits(points) ? new TapeWriter(body.Outputs, points) : null;
            tapes[method.Name] = tape;
        }

        return tape;
    }

    /// <summary>A method's step as straight-line equations, or null where the runtime's loops must do it.</summary>
    public KalmanStep? StepOf(MethodSpec method, bool allowsMissing = false)
    {
        if (!steps.TryGetValue((method.Name, allowsMissing), out KalmanStep? step))
        {
            // A bank, which allows missing components, keeps its copy: that is what runs in vectors.
            bool isWrittenOut = method.UserJacobian is null && (allowsMissing || !IsLarge(method));
            isWrittenOut &= Affords(allowsMissing ? AlgebraKind.Bank : AlgebraKind.Ekf, method);
            bool isLone = !allowsMissing;
            step = isWrittenOut ? KalmanStep.Of(model.State, method, Linearize(method), allowsMissing, isLone) : null;
            steps[(method.Name, allowsMissing)] = step;
        }

        return step;
    }

    /// <summary>
    /// The constants in a method's Jacobians, as the runtime gets them; null if its step is never small.
    /// </summary>
    public StepSparsity? SparsityOf(MethodSpec method) =>
        model.State.Count > MostFieldsWrittenOut
            ? null
            : StepSparsity.Of(model.State, method, Linearize(method), hasTape: TapeOf(method) is not null);

    /// <summary>
    /// A method's unscented transform as equations, or null where the runtime takes its points one by one.
    /// </summary>
    public SigmaTransform? TransformOf(MethodSpec method) =>
        Affords(AlgebraKind.Unscented, method) ? TransformAtAnyCost(method) : null;

    /// <summary>Whether a method's algebra is worth writing out, and the model as a whole has room for it.</summary>
    public bool Affords(AlgebraKind kind, MethodSpec method)
    {
        budget ??= new CodeBudget(model, ProductsWritten);
        return budget.Allows(kind, method) && !IsQuickerInTiles(kind, method);
    }

    /// <summary>What was found, for a filter's summary.</summary>
    public string Describe()
    {
        int states = model.State.Count;
        Node[] entries = [.. Methods.SelectMany(method => Linearize(method).Jacobian.Entries)];
        string size = states == 1 ? "1 state" : $"{states} states";
        string sparsity = $"{entries.Count(entry => !entry.IsConstant)} of {entries.Length} Jacobian entries vary";
        string cost = Methods.All(method => StepOf(method) is not null)
            ? $"{Methods.Sum(method => StepOf(method)!.Operations)} operations for one of each step"
            : "some steps run as loops over dense matrices";
        return $"{size}; {sparsity}; {cost}.";
    }

    private static void NameEntries(Matrix matrix, Func<int, int, string> slope)
    {
        matrix.Hinted((row, column) => "d" + slope(row, column));
        matrix.Map((entry, _, _) => entry.Opposite ?? entry).Hinted((row, column) => "minusD" + slope(row, column));
    }

    private bool IsQuickerInTiles(AlgebraKind kind, MethodSpec method)
    {
        int states = model.State.Count;
        bool isLargePrediction = kind == AlgebraKind.Ekf && !method.IsSensor && states >= FewestFieldsInTiles;
        return isLargePrediction && 4 * Linearize(method).Jacobian.NonZeros >= 3 * states * states;
    }

    private long ProductsWritten(AlgebraKind kind, MethodSpec method)
    {
        long OnFactor(Matrix noise) => FactorStep.ProductsWritten(model.State.Count, method, noise.NonZeros);
        if (kind == AlgebraKind.Unscented)
        {
            return TransformAtAnyCost(method) is { } points ? points.Products + OnFactor(points.NoiseJacobian) : 0;
        }

        if (IsQuickerInTiles(kind, method))
        {
            return 0;
        }

        return kind == AlgebraKind.Factor
            ? OnFactor(Linearize(method).NoiseJacobian)
            : KalmanStep.ProductsWritten(model.State, method, Linearize(method));
    }

    private SigmaTransform? TransformAtAnyCost(MethodSpec method)
    {
        bool isStep = method.Kind is MethodKind.Transition or MethodKind.Measurement;
        if (!transforms.TryGetValue(method.Name, out SigmaTransform? transform) && isStep)
        {
            transform = model.Filters.HasFlag(FilterKinds.Ukf) ? SigmaTransform.Of(model.State, method) : null;
            transforms[method.Name] = transform;
        }

        return transform;
    }

    private void NameSlopes(Linearized method, string[] outputs)
    {
        string[] fields = model.State.Words;
        NameEntries(method.Jacobian, (row, column) => $"{outputs[row]}_d{fields[column]}");
        NameEntries(method.NoiseJacobian, (row, column) => $"{outputs[row]}_dDraw{column + 1}");
    }
}
