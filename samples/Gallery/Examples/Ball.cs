using ModelGen.Plots;

namespace ModelGen.Gallery;

/// <summary>A ball that bounces in a box, weighed against small images.</summary>
[StateSpaceModel(Filters.Particle)]
public partial class Ball
{
    public const int Side = 32;
    public const double PixelNoise = 0.35;

    public record struct State(double X, double Y, double Vx, double Vy);

    [Initial]
    public State Start(Noise noise) =>
        new(noise.Uniform(2, Side - 2), noise.Uniform(2, Side - 2), noise.Normal(0, 1), noise.Normal(0, 1));

    [Transition]
    public State Fly(State s, Noise noise)
    {
        s = new(s.X + s.Vx, s.Y + s.Vy, noise.Normal(s.Vx, 0.05), noise.Normal(s.Vy - 0.15, 0.05));
        if (s.Y < 0)
        {
            s = s with { Y = -s.Y, Vy = -0.95 * s.Vy };
        }

        return s.X switch
        {
            < 0 => s with { X = -s.X, Vx = -s.Vx },
            > Side => s with { X = 2 * Side - s.X, Vx = -s.Vx },
            _ => s,
        };
    }

    /// <summary>The log ratio of "ball here" to "no ball", to which only the pixels near the ball contribute.</summary>
    [LogLikelihood]
    public double Camera(State s, float[,] image)
    {
        double sum = 0;
        for (int row = (int)s.Y - 3; row <= (int)s.Y + 3; row++)
        {
            for (int column = (int)s.X - 3; column <= (int)s.X + 3; column++)
            {
                if (row is >= 0 and < Side && column is >= 0 and < Side)
                {
                    double expected = Brightness(s, row, column);
                    sum += expected * (image[row, column] - expected / 2) / (PixelNoise * PixelNoise);
                }
            }
        }

        return sum;
    }

    public static double Brightness(State s, int row, int column) =>
        Math.Exp(-(Math.Pow(column + 0.5 - s.X, 2) + Math.Pow(row + 0.5 - s.Y, 2)) / 3);
}

internal static class BallExample
{
    public static void Run(Settings settings)
    {
        var (model, noise) = (new Ball(), new Noise(settings.Seed));
        var filter = new Ball.ParticleFilter(model, settings.Options(20_000));
        (Recording<Ball.State> run, Ball.State truth) = (new(filter), new(4, 22, 0.5, 0));
        (float[,] image, double[,] shown) = (new float[Ball.Side, Ball.Side], new double[Ball.Side, Ball.Side]);
        for (int k = 0; k < 70; k++)
        {
            truth = model.Fly(truth, noise);
            for (int pixel = 0; pixel < image.Length; pixel++)
            {
                (int row, int column) = Math.DivRem(pixel, Ball.Side);
                shown[row, column] = Math.Max(
                    0,
                    image[row, column] = (float)noise.Normal(Ball.Brightness(truth, row, column), Ball.PixelNoise)
                );
            }

            filter.Predict();
            run.Add(filter.UpdateCamera(image)).WithTruth(truth);
        }

        settings.Print($"RMSE in pixels: X {run.RootMeanSquareError("X"):F2}, Y {run.RootMeanSquareError("Y"):F2}");
        settings.Draw(
            run.PlotPath("X", "Y", new MapImage(shown, 0, 0, 1)),
            "A bouncing ball, over the last of its noisy images"
        );
    }
}
