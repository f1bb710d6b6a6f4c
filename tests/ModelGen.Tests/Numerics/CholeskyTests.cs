using System.Runtime.CompilerServices;

namespace ModelGen.Tests;

[StateSpaceModel(Filters.SquareRootEkf)]
public partial class FortyFields
{
    [InlineArray(40)]
    public struct State
    {
        private double first;
    }

    [Initial]
    public State Start(Noise n) => default;

    [Transition]
    public State Stay(State s, Noise n) => s;
}

public class CholeskyTests
{
    private const int Size = 40;

    [Theory]
    [InlineData(2, 0)]
    [InlineData(3, 0)]
    [InlineData(5, 0)]
    [InlineData(10, 0)]
    [InlineData(20, 0)]
    [InlineData(1e4, 0)]
    [InlineData(10, 1e-11)]
    public void A_covariance_that_is_semi_definite_to_rounding_is_taken_whole(double length, double jitter)
    {
        double Correlation(int row, int column) =>
            Math.Exp(-0.5 * Math.Pow((row - column) / length, 2)) + jitter * Math.Sin(row * column);
        double[] covariance = InMixedUnits(Correlation);
        var filter = new FortyFields.SquareRootEkf(new FortyFields());
        AllocatesNothing(() => filter.Reset(default, covariance));

        // A prediction squares the factor.
        filter.Predict();
        double[] scales = InMixedUnits((_, _) => 1);
        double tolerance = Math.Max(1e-12, 1e4 * jitter);
        Close(covariance.Zip(scales, Ratio), CovarianceOf(filter).Zip(scales, Ratio), tolerance);
    }

    [Fact]
    public void A_covariance_that_is_further_from_it_is_refused()
    {
        var filter = new FortyFields.SquareRootEkf(new FortyFields());
        double[] covariance = InMixedUnits((row, column) => row + column == 15 ? 1 + 1e-6 : 1);
        Assert.Contains(
            "not positive semi-definite",
            Assert.Throws<ArgumentException>(() => filter.Reset(default, covariance)).Message
        );
    }

    private static double Ratio(double a, double b) => a / b;

    private static double[] InMixedUnits(Func<int, int, double> correlation)
    {
        static double Unit(int field) => Math.Pow(10, field % 19 - 9);
        double Entry(int row, int column) => correlation(row, column) * (Unit(row) * Unit(column));
        return [.. Enumerable.Range(0, Size * Size).Select(at => Entry(at / Size, at % Size))];
    }
}
