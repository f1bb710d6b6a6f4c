namespace ModelGen;

/// <summary>The simplex search of Nelder and Mead, which needs no derivatives and passes over points where a model fails.</summary>
internal static class NelderMead
{
    /// <summary>Climbs from a point until the simplex has shrunk or levelled out, or <paramref name="mayGoOn"/> says no.</summary>
    public static (double[] Point, double Height) Maximize(
        Func<double[], double> height,
        double[] start,
        Func<bool> mayGoOn
    )
    {
        (double[] Point, double Height) At(IEnumerable<double> coordinates) =>
            coordinates.ToArray() is var point ? (point, height(point)) : default;
        var simplex = Enumerable
            .Range(-1, start.Length + 1)
            .Select(axis => At(start.Select((x, i) => i == axis ? x + 0.5 : x)))
            .ToArray();
        while (true)
        {
            simplex = [.. simplex.OrderByDescending(corner => corner.Height)];
            var (best, worst) = (simplex[0], simplex[^1]);
            double extent = simplex.Max(corner => corner.Point.Zip(best.Point, (a, b) => Math.Abs(a - b)).Max());
            if (extent < 1e-8 || best.Height - worst.Height <= 1e-14 * (1 + Math.Abs(best.Height)) || !mayGoOn())
            {
                return best;
            }

            double[] centre = [.. start.Select((_, i) => simplex[..^1].Average(corner => corner.Point[i]))];
            (double[] Point, double Height) Beyond(double distance) =>
                At(centre.Zip(worst.Point, (c, w) => c + distance * (c - w)));
            var reflected = Beyond(1);
            if (reflected.Height > simplex[^2].Height)
            {
                simplex[^1] =
                    reflected.Height > best.Height && Beyond(2) is var expanded && expanded.Height > reflected.Height
                        ? expanded
                        : reflected;
            }
            else if (
                Beyond(reflected.Height > worst.Height ? 0.5 : -0.5) is var contracted
                && contracted.Height > Math.Max(reflected.Height, worst.Height)
            )
            {
                simplex[^1] = contracted;
            }
            else
            {
                simplex =
                [
                    best,
                    .. simplex[1..].Select(corner => At(corner.Point.Zip(best.Point, (a, b) => (a + b) / 2))),
                ];
            }
        }
    }
}
