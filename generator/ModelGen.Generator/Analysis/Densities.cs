using ModelGen.Generator.Graphs;
using ModelGen.Generator.Library;
using ModelGen.Generator.Models;
using static ModelGen.Generator.Library.DensityAlgebra;

namespace ModelGen.Generator.Analysis;

/// <summary>The log densities that <see cref="Likelihood"/> builds all others from. A missing output adds 0.</summary>
/// <param name="observed">Where they are taken.</param>
internal sealed class Densities(Observed observed)
{
    // How far rounding may have moved a scaled count from a whole number.
    private const double CountTolerance = 1e-9;

    /// <summary>Of an output that has no noise.</summary>
    public Node PointMass(int output, Node value)
    {
        Node logProbability = observed.Values[output].EqualTo(value).Choose(0, double.NegativeInfinity);
        return observed.Present[output].Choose(logProbability, 0);
    }

    /// <summary>Of an output that is location + scale × draw.</summary>
    public Node ScaledDraw(int output, Node location, Node scale, Node draw)
    {
        FieldSpec field = observed.Shape.Fields[output];
        Node centre = field.IsAngle ? scale * Distribution.CentreOf(draw, draw.Args) : scale.Graph.Zero;
        Node residual = field.Wrap(observed.Values[output] - location - centre) + centre;
        residual.Named($"residual{field.Word}");

        Node isExact = IsZero(scale).Hinted($"isExact{field.Word}");
        Node logScale = LogOfSize(scale).Hinted($"logScale{field.Word}");
        var scaled = new Scaled(field.Word, residual, scale, logScale, isExact);
        Node density = Distribution.IsNormal(draw) ? OfNormal(scaled) : OfOther(scaled, draw);
        density.Hinted($"logDensity{field.Word}");
        return observed.Present[output].Choose(density, 0).Hinted($"logLikelihood{field.Word}");
    }

    /// <summary>Of outputs that are means + scales × standard normal draws.</summary>
    public Node Gaussian(IReadOnlyList<int> outputs, IReadOnlyList<Node> means, Matrix scales)
    {
        Graph graph = scales.Graph;
        string[] words = [.. outputs.Select(output => observed.Shape.Fields[output].Word)];
        Node[] isPresent = [.. outputs.Select(output => observed.Present[output])];
        Matrix covariance = scales.Gram().Hinted((row, column) => $"covariance{words[row]}_{words[column]}");
        Node Negligible(int i) => Ldl.RoundingNoise * covariance[i, i];
        var factors = new Ldl(covariance, (i, pivot) => isPresent[i] & !(pivot <= Negligible(i)), words);
        Matrix innovations = Matrix.ColumnOf(graph, outputs.Count, i => observed.Innovation(outputs[i], means[i]));
        Matrix residuals = factors.Solve(innovations).Hinted((i, _) => $"residual{words[i]}");

        Node TermOf(int i)
        {
            // A direction with no noise must be matched, to within rounding.
            Node square = residuals[i, 0] * residuals[i, 0];
            Node isRuledOut = isPresent[i] & square > Negligible(i);
            Node logPeak = -Distribution.LogRootTau - 0.5 * Log(factors.Pivots[i]);
            Node density = logPeak - 0.5 * factors.Inverses[i] * square;
            return factors.Used[i].Choose(density, isRuledOut.Choose(double.NegativeInfinity, 0));
        }

        return graph.Sum(Enumerable.Range(0, outputs.Count).Select(TermOf));
    }

    private static Node OfNormal(Scaled output)
    {
        Node square = SquaredDistance(output);
        Node logPeak = output
            .IsExact.Choose(0, Regrouped(-Distribution.LogRootTau - output.LogScale))
            .Hinted($"logPeak{output.Word}");
        return logPeak - 0.5 * square;
    }

    // With no noise, the square of the largest double turns any residual but 0 into ∞, and needs no select a particle.
    private static Node SquaredDistance(Scaled output)
    {
        // A scale that is the root of a variance need not be taken.
        Node residual = output.Residual;
        if (output.Scale.Op == Op.Sqrt && output.Scale.VariesByPoint && Factored.Of(output.Scale).Exponent is null)
        {
            Node miss = double.MaxValue * residual;
            return output.IsExact.Choose(Op.Multiply.Of(miss, miss), residual * (residual / output.Scale.Args[0]));
        }

        Node inverseScale = output.IsExact.Choose(double.MaxValue, Reciprocal(output.Scale));
        Node distance = (residual * inverseScale.Hinted($"inverseScale{output.Word}")).Hinted(
            $"standardized{output.Word}"
        );
        return distance * distance;
    }

    private static Node OfOther(Scaled output, Node draw)
    {
        Distribution distribution = Distribution.Of(draw);

        // A reading on the edge of a uniform draw must not be rounded off it.
        bool hasEdges = distribution == Distribution.Uniform;
        Node standard = hasEdges ? output.Residual / output.Scale : Quotient(output.Residual, output.Scale);
        standard.Hinted($"standardized{output.Word}");
        if (distribution.IsCount && !output.Scale.Is(1))
        {
            Node whole = Op.Round.Of(standard);
            standard = (Op.Abs.Of(standard - whole) < CountTolerance).Choose(whole, standard);
        }

        Node density = distribution.LogDensity!(standard, Distribution.Parameters(draw.Args));
        density = distribution.IsCount ? density : Regrouped(density - output.LogScale);

        // As a sum, this leaves more of the selects to be made once for all points.
        Node penalty = output.Residual.EqualTo(0).Choose(0, output.IsExact.Choose(double.NegativeInfinity, 0));
        return penalty + output.IsExact.Choose(0, density);
    }

    private sealed record Scaled(string Word, Node Residual, Node Scale, Node LogScale, Node IsExact);
}
