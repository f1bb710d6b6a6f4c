using Microsoft.CodeAnalysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Library;

namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>
/// One call on a <c>Noise</c>. It becomes standard draws, with its location and scale as arithmetic around them.
/// </summary>
internal sealed class DrawCall(Interpreter interpreter, Call call, bool drawsMeans) : Part(interpreter)
{
    // The runtime's tolerance for a covariance that the user gives.
    private const double CovarianceTolerance = 1e-8;

    // As in Noise: above this mean, a count might not fit an int.
    private const double LargestPoissonMean = 2e9;

    // The checks of this call's parameters, which are told of its draws.
    private readonly List<Hazard?> hazards = [];

    public Value Read() =>
        call.Name switch
        {
            "Normal" when call.Method.IsGenericMethod => MultivariateNormal(),
            "Normal" when call.Method.ReturnType.IsVector3d() => Assembled(Perturbed(Mean())),
            "Normal" when call.Method.ReturnType.IsRotation() => Assembled(Turned()),
            "IntegratedWhiteNoise" => IntegratedWhiteNoise(),
            _ => new Scalar(OneNumber()),
        };

    // The plain product keeps a draw whose scale is 0, so that a sensor with no noise can be told from one that forgot
    // it.
    private static Node Shift(Node location, Node scale, Node draw) => location + Op.Multiply.Of(scale, draw);

    private Node OneNumber() =>
        call.Name switch
        {
            "Normal" or "Laplace" => Shift(Parameter(0), Scale(1), Standard(Distribution.Named(call.Name))),
            "Uniform" => Shift(
                Parameter(0),
                Checked(1, max => max < Parameter(0), "a too small") - Parameter(0),
                Standard(Distribution.Uniform)
            ),
            "StudentT" => Shift(Parameter(0), Scale(1), Standard(Distribution.StudentT, Positive(2))),
            "Exponential" => Shift(Graph.Zero, 1 / Positive(0), Standard(Distribution.Exponential)),
            "Gamma" => Shift(Graph.Zero, Scale(1), Standard(Distribution.Gamma, Positive(0))),
            "LogNormal" => Shift(Graph.Zero, Op.Exp.Of(Parameter(0)), Standard(Distribution.LogNormal, Scale(1))),
            "Beta" => Standard(Distribution.Beta, Positive(0), Positive(1)),
            "Poisson" => Poisson(),
            "Binomial" => Standard(
                Distribution.Binomial,
                Checked(0, n => n < 0, "a negative number of"),
                Probability(1)
            ),
            "NegativeBinomial" => NegativeBinomial(),
            "Bernoulli" => Standard(Distribution.Bernoulli, Probability(0)),
            "Categorical" => Categorical(),
            _ => throw Cursor.Unsupported($"Noise.{call.Name}", "Only draws can be made from the Noise"),
        };

    private Node Parameter(int i) => NodeOf(Store.Read(call.Arguments[i]));

    private Node[] NumbersAt(int i) =>
        [.. Store.FieldsOf(Store.Read(call.Arguments[i]), call.Method.Parameters[i].Type)];

    private Node[] Mean() => NumbersAt(0);

    private Value Assembled(Node[] numbers) => Store.Assemble(call.Method.ReturnType, i => numbers[i]);

    // Three numbers, with one standard deviation, one each, or a covariance.
    private Node[] Perturbed(Node[] mean)
    {
        if (call.Method.Parameters[1].Type.IsSpan())
        {
            return Correlated(mean);
        }

        Node[] scales = NumbersAt(1);
        FailIf(Graph.Any(scales.Select(scale => scale < 0)), "a negative stdDev");
        Node Scale(int i) => scales[i % scales.Length].Hinted("stdDev");
        return [.. mean.Select((location, i) => Shift(location, Scale(i), Standard(Distribution.Normal)))];
    }

    private Node[] Turned()
    {
        Quaternion mean = Geometry.Used(Mean());
        var error = Vector3.At(Perturbed(Vector3.Zero(Graph).Parts));
        return Geometry.Made(Rotations.Product(mean, Rotations.Exp(error)));
    }

    private Node Scale(int i) => Checked(i, value => value < 0, "a negative");

    private Node Positive(int i) => Checked(i, value => value <= 0, "a zero or negative");

    private Node Probability(int i) => Checked(i, p => !(p >= 0 & p <= 1), "an out-of-range");

    private Node Checked(int i, Func<Node, Node> isBad, string what)
    {
        string name = call.Method.Parameters[i].Name;
        FailIf(isBad(Parameter(i)), $"{what} {name}");
        return Parameter(i).Hinted(name);
    }

    private void FailIf(Node isBad, string what, string? input = null) =>
        hazards.Add(
            Faults.FailIf(
                isBad,
                new Failure($"gives {what} to '{Cursor.Excerpt}'") { IsFatal = false, Argument = input }
            )
        );

    private Node Standard(Distribution distribution, params Node[] parameters)
    {
        if (drawsMeans)
        {
            return distribution.LikeliestCount?.Invoke(parameters) ?? distribution.Centre(Graph, parameters);
        }

        Sort sort = distribution == Distribution.Bernoulli ? Sort.Boolean : Sort.Real;
        Node draw = Graph.Make(
            Op.Draw,
            new Detail(sort, Draws.Places.Count, distribution.Name),
            [Loops.Pass, .. parameters]
        );
        Draws.Places.Add(Cursor.Here);
        foreach (Hazard hazard in hazards.OfType<Hazard>())
        {
            hazard.Draw = draw;
        }

        return draw;
    }

    private Node Poisson()
    {
        Node mean = Scale(0);
        CheckFitsInt(mean, isFatal: Overflows.HasCounts && !Overflows.IsInSensor);
        return Standard(Distribution.Poisson, mean);
    }

    // Its tail is long, so even a modest mean may give a count that overflows. A sensor's count is given, not drawn.
    private Node NegativeBinomial()
    {
        Node mean = Checked(0, value => !(value >= 0), "a negative or NaN");
        Node given = Checked(
            1,
            value => !(value > 0 | (value.EqualTo(0) & mean.EqualTo(0))),
            "a zero, negative or NaN"
        );

        // The offspring of no parents have a mean and a size of 0, and any size gives their count of 0.
        Node size = given.EqualTo(0).Choose(1, given);
        CheckFitsInt(mean, isFatal: !Overflows.IsInSensor);
        Node count = Standard(Distribution.NegativeBinomial, mean, size);
        if (!Overflows.IsInSensor)
        {
            Overflows.FailIf(count > int.MaxValue);
        }

        return count;
    }

    // To lose just the particles whose counts have grown too large would hide the overflow, and bias the rest.
    private void CheckFitsInt(Node mean, bool isFatal)
    {
        var failure = new Failure($"gives a mean that is too large for an int to '{Cursor.Excerpt}'")
        {
            IsFatal = isFatal,
        };
        hazards.Add(Faults.FailIf(mean > LargestPoissonMean, failure));
    }

    private Compound IntegratedWhiteNoise()
    {
        Node scale = Op.Sqrt.Of(Scale(0) * Scale(1));
        Node dt = Parameter(1);
        Node velocity = Shift(Graph.Zero, scale, Standard(Distribution.Normal));
        Node position = Shift(0.5 * dt * velocity, 1 / Math.Sqrt(12) * scale * dt, Standard(Distribution.Normal));
        return new Compound(Access.LayoutOf(call.Method.ReturnType)!, [new Scalar(position), new Scalar(velocity)]);
    }

    private Table TableAt(int i) => Tables.Of(Store.Read(call.Arguments[i]), call.Method.Parameters[i].Type);

    private Node Categorical()
    {
        const string Unsound = "weights that are negative, NaN or all zero";
        Table table = TableAt(0);
        if (table.Count.IsConstant)
        {
            Node[] weights =
            [
                .. Tables.Elements(table).Select(each => NodeOf(Store.Read(each))).DefaultIfEmpty(Graph.Zero),
            ];
            FailIf(!Distribution.AreWeights(weights), Unsound);
            return Standard(Distribution.Categorical, weights);
        }

        Node span = table.Span?.Invoke()
            ?? throw Cursor.Unsupported(
                "a Categorical draw from local weights whose number is not a constant",
                "Give the unwanted ones a weight of 0"
            );
        FailIf(!NodeOf(Host.Run("§Tables.AreWeights({1})", Boolean, span)), Unsound);
        return Standard(Distribution.TableCategorical, span);
    }

    private Value MultivariateNormal()
    {
        ITypeSymbol type = call.Method.TypeArguments[0];
        if (
            ShapeReader
                .Read(Access, type, ShapeRole.Input, false, Cursor.Here)
                .Fields.Any(field => field.Kind != Models.FieldKind.Double)
        )
        {
            throw Cursor.Unsupported(
                $"a normal draw of a '{type.ShortName()}'",
                "Give it a struct or tuple made only of doubles"
            );
        }

        if (HoldsRotation(type))
        {
            throw Cursor.Unsupported(
                $"one covariance for a '{type.ShortName()}', which holds a Rotation",
                "Draw the errors together as Vector3d values, and then multiply the rotation by Rotation.Exp of its own"
            );
        }

        return Assembled(Correlated(Mean()));
    }

    private bool HoldsRotation(ITypeSymbol type) =>
        type.IsRotation() || Access.LayoutOf(type)?.Members.Any(member => HoldsRotation(member.Type)) == true;

    private Node[] Correlated(Node[] mean)
    {
        int size = mean.Length;
        bool isMatrix = call.Method.Parameters[1].Type is IArrayTypeSymbol;
        Table table = isMatrix ? new VectorArguments(Interpreter).Matrix(call, argument: 1, size, size) : TableAt(1);
        string? input = VectorArguments.InputBehind(table);
        string needs = $"needs {size * size} elements in the covariance of '{Cursor.Excerpt}'";
        Faults.FailIf(!table.Count.EqualTo(size * size), new Failure(needs) { Argument = input });

        var covariance = new Matrix(Graph, size, size, (row, column) =>
            NodeOf(Store.Read(table.At(Graph.Constant(row * size + column))))
        );
        Ldl factors = Ldl.OfSemiDefinite(covariance);
        Node isSound = Graph.All(Matrix.Triangle(size).Select(at => IsSound(covariance, factors, at.Row, at.Column)));
        FailIf(!isSound, "a covariance that is not finite, symmetric and positive semi-definite", input);

        Matrix root = factors.Root;
        Node[] units = [.. mean.Select(_ => Standard(Distribution.Normal))];
        Node Field(int row)
        {
            Node shared = Enumerable
                .Range(0, row)
                .Aggregate(mean[row], (sum, column) => sum + root[row, column] * units[column]);
            return Shift(shared, root[row, row], units[row]);
        }

        return [.. Enumerable.Range(0, size).Select(Field)];
    }

    private Node IsSound(Matrix covariance, Ldl factors, int row, int column)
    {
        Node variance = covariance[row, row];
        if (row == column)
        {
            return factors.Pivots[row] >= -CovarianceTolerance * variance & variance <= double.MaxValue;
        }

        Node product = variance * covariance[column, column];
        Node gap = covariance[row, column] - covariance[column, row];
        Node rest = factors.Scaled[column, row];
        Node isSymmetric = gap.IsZero ? Graph.True : gap * gap <= CovarianceTolerance * CovarianceTolerance * product;
        return isSymmetric & (factors.Used[row] | rest * rest <= CovarianceTolerance * product);
    }
}
