using Microsoft.CodeAnalysis;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Library;

namespace ModelGen.Generator.Reading.Interpreting;

// A call on the Noise becomes a standard draw, with its location and scale as arithmetic around it.
internal sealed partial class Interpreter
{
    // The runtime's tolerance for a covariance that the user gives.
    private const double CovarianceTolerance = 1e-8;

    // The plain product keeps a draw whose scale is 0, so that a sensor with no noise can be told from one that forgot it.
    private static Node Shift(Node location, Node scale, Node draw) => location + Op.Multiply.Of(scale, draw);

    private Value? Draw(IMethodSymbol method, Value source, Place[] arguments)
    {
        if (source is not NoiseSource noise)
        {
            throw new ModelException(
                Rules.Uncontrolled,
                Here,
                root.Name,
                method.ShortName() + " on another Noise",
                "Draw from the Noise parameter"
            );
        }

        var pending = new List<Hazard?>();
        Node Parameter(int i) => NodeOf(Read(arguments[i]));
        Node Checked(int i, Func<Node, Node> isBad, string what)
        {
            pending.Add(
                FailIf(isBad(Parameter(i)), $"gives {what} {method.Parameters[i].Name} to '{Excerpt}'", isFatal: false)
            );
            return Parameter(i).Hinted(method.Parameters[i].Name);
        }

        Node Scale(int i) => Checked(i, value => value < 0, "a negative");
        Node Positive(int i) => Checked(i, value => value <= 0, "a zero or negative");
        Node Standard(Distribution distribution, params Node[] parameters)
        {
            if (noise.DrawsMeans)
            {
                return distribution.IsCount ? Op.Floor.Of(parameters[0]) : distribution.Centre(graph, parameters);
            }

            draws.Add(Here);
            var detail = new Detail(
                distribution == Distribution.Bernoulli ? Sort.Boolean : Sort.Real,
                draws.Count - 1,
                distribution.Name
            );
            Node draw = graph.Make(Op.Draw, detail, [passes.LastOrDefault() ?? graph.Zero, .. parameters]);
            pending.ForEach(hazard => hazard?.Draw = draw);
            return draw;
        }

        switch (method.Name)
        {
            case "Normal" when method.IsGenericMethod:
                return MultivariateNormal(method, arguments, pending, () => Standard(Distribution.Normal));
            case "IntegratedWhiteNoise":
                Node scale = Op.Sqrt.Of(Scale(0) * Scale(1)),
                    velocity = Shift(graph.Zero, scale, Standard(Distribution.Normal));
                Node position = Shift(
                    0.5 * Parameter(1) * velocity,
                    1 / Math.Sqrt(12) * scale * Parameter(1),
                    Standard(Distribution.Normal)
                );
                return new Compound(access.LayoutOf(method.ReturnType)!, [new Scalar(position), new Scalar(velocity)]);
            case "Categorical":
                Table weights = TableOf(Read(arguments[0]), method.Parameters[0].Type);
                Node[] parameters = weights.Count is { IsConstant: true, Value: > 0 }
                    ? ElementsOf(weights, (int)weights.Count.Value)
                    : [NodeOf(Read(arguments[0]))];
                Node areWeights =
                    parameters[0].Sort == Sort.Object
                        ? graph.External(
                            new Detail(Sort.Boolean, Text: "§Tables.AreWeights({1})"),
                            graph.True,
                            parameters
                        )
                        : graph.All(parameters.Select(weight => weight >= 0))
                            & parameters.Aggregate((a, b) => a + b) > 0;
                pending.Add(
                    FailIf(
                        !areWeights,
                        $"gives weights that are negative, NaN or all zero to '{Excerpt}'",
                        isFatal: false
                    )
                );
                return new Scalar(
                    Standard(
                        parameters[0].Sort == Sort.Object ? Distribution.TableCategorical : Distribution.Categorical,
                        parameters
                    )
                );
            default:
                return new Scalar(
                    method.Name switch
                    {
                        "Normal" or "Laplace" => Shift(
                            Parameter(0),
                            Scale(1),
                            Standard(Distribution.Named(method.Name))
                        ),
                        "Uniform" => Shift(
                            Parameter(0),
                            Checked(1, max => max < Parameter(0), "a too small") - Parameter(0),
                            Standard(Distribution.Uniform)
                        ),
                        "StudentT" => Shift(Parameter(0), Scale(1), Standard(Distribution.StudentT, Positive(2))),
                        "Exponential" => Shift(graph.Zero, 1 / Positive(0), Standard(Distribution.Exponential)),
                        "Gamma" => Shift(graph.Zero, Scale(1), Standard(Distribution.Gamma, Positive(0))),
                        "LogNormal" => Shift(
                            graph.Zero,
                            Op.Exp.Of(Parameter(0)),
                            Standard(Distribution.LogNormal, Scale(1))
                        ),
                        "Poisson" => Standard(Distribution.Poisson, Scale(0)),
                        "Bernoulli" => Standard(
                            Distribution.Bernoulli,
                            Checked(0, p => !(p >= 0 & p <= 1), "an out-of-range")
                        ),
                        _ => throw Unsupported($"Noise.{method.Name}", "Only draws can be made from the Noise"),
                    }
                );
        }
    }

    private Node[] ElementsOf(Table table, int count) =>
        [.. Enumerable.Range(0, count).Select(i => NodeOf(Read(table.At(graph.Constant(i)))))];

    private Value MultivariateNormal(IMethodSymbol method, Place[] arguments, List<Hazard?> pending, Func<Node> draw)
    {
        ITypeSymbol type = method.TypeArguments[0];
        if (
            ShapeReader
                .Read(access, type, ShapeRole.Input, false, Here)
                .Fields.Any(field => field.Kind != Models.FieldKind.Double)
        )
        {
            throw Unsupported(
                $"a normal draw of a '{type.ShortName()}'",
                "Give it a struct or tuple made only of doubles"
            );
        }

        Node[] mean = [.. Numbers(Read(arguments[0]), type)];
        Value given = Read(arguments[1]);
        Table table = TableOf(given, method.Parameters[1].Type);
        string? input = given is Scalar scalar ? InputName(scalar.Node) : null;
        int size = mean.Length;
        FailIf(
            !table.Count.EqualTo(size * size),
            $"needs {size * size} elements in the covariance of '{Excerpt}'",
            argument: input
        );

        Node[] entries = ElementsOf(table, size * size);
        Matrix full = new(graph, size, size, (row, column) => entries[row * size + column]);
        Ldl factors = Ldl.OfSemiDefinite(full);
        Node isSound = graph.All(
            Matrix
                .Triangle(size)
                .Select(at =>
                {
                    Node variance = full[at.Row, at.Row],
                        product = variance * full[at.Column, at.Column];
                    Node gap = full[at.Row, at.Column] - full[at.Column, at.Row],
                        rest = factors.Scaled[at.Column, at.Row];
                    return at.Row == at.Column
                        ? factors.Pivots[at.Row] >= -CovarianceTolerance * variance & variance <= double.MaxValue
                        : (gap.IsZero ? graph.True : gap * gap <= CovarianceTolerance * CovarianceTolerance * product)
                            & (factors.Used[at.Row] | rest * rest <= CovarianceTolerance * product);
                })
        );
        pending.Add(
            FailIf(
                !isSound,
                $"gives a covariance that is not finite, symmetric and positive semi-definite to '{Excerpt}'",
                isFatal: false,
                input
            )
        );

        Matrix root = factors.Root;
        Node[] units = [.. mean.Select(_ => draw())];
        var results = new Queue<Node>(
            mean.Select(
                (location, row) =>
                    Enumerable
                        .Range(0, row + 1)
                        .Aggregate(location, (sum, column) =>
                            column == row
                                ? Shift(sum, root[row, column], units[column])
                                : sum + root[row, column] * units[column]
                        )
            )
        );
        return Assemble(type, results.Dequeue);
    }
}
