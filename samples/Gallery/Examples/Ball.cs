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
        var model = new Ball();
        var filter = new Ball.ParticleFilter(model, settings.Options(20_000));
        var run = new Recording<Ball.State>(filter);
        settings.Audit(filter);

        var noise = new Noise(settings.Seed);
        var truth = new Ball.State(X: 4, Y: 22, Vx: 0.5, Vy: 0);
        var image = new float[Ball.Side, Ball.Side];
        for (int k = 0; k < 70; k++)
        {
            truth = model.Fly(truth, noise);
            Photograph(truth, noise, image);

            filter.Predict();
            UpdateResult result = filter.UpdateCamera(image);
            run.Add(result).WithTruth(truth);
        }

        double rmseX = run.RootMeanSquareError("X");
        double rmseY = run.RootMeanSquareError("Y");
        settings.Print($"RMSE in pixels: X {rmseX:F2}, Y {rmseY:F2}");

        Figure path = run.PlotPath("X", "Y", AsBackground(image));
        settings.Draw(path, "A bouncing ball, over the last of its noisy images");
    }

    private static void Photograph(Ball.State ball, Noise noise, float[,] image)
    {
        for (int row = 0; row < Ball.Side; row++)
        {
            for (int column = 0; column < Ball.Side; column++)
            {
                double brightness = Ball.Brightness(ball, row, column);
                image[row, column] = (float)noise.Normal(brightness, Ball.PixelNoise);
            }
        }
    }

    private static MapImage AsBackground(float[,] image)
    {
        var shades = new double[Ball.Side, Ball.Side];
        for (int row = 0; row < Ball.Side; row++)
        {
            for (int column = 0; column < Ball.Side; column++)
            {
                shades[row, column] = Math.Max(0, image[row, column]);
            }
        }

        return new MapImage(shades, Left: 0, Bottom: 0, CellSize: 1);
    }
}
