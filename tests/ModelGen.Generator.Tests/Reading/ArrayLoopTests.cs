namespace ModelGen.Generator.Tests;

/// <summary>
/// Loops over tables and local arrays must mean, in every generated form, what they mean as plain C#.
/// </summary>
public class ArrayLoopTests
{
    [Theory]
    [InlineData(
        """
            double t = 0;
            foreach (var b in Bs)
                t += b.X * s.A + b.In.Y;
            for (int i = 0; i < J.Length; i++)
            for (int j = 0; j < J[i].Length; j++)
                t += J[i][j] * s.B;
            return s with { C = t };
            """,
        """
            public record B(double X, I In);

            public class I
            {
                public double Y = 2;
            }

            List<B> Bs = [new(1, new()), new(3, new())];
            double[][] J =
            [
                [1, 2],
                [3],
            ];
            """
    )]
    [InlineData(
        """
            double t = 0;
            foreach (var row in J)
            foreach (var v in row)
                t += v * s.B;
            var pick = J[s.A > 0 ? 0 : 1];
            foreach (var v in pick)
                t += v * s.C;
            return s with { C = t };
            """,
        "double[][] J = [[1, 2], [3]];"
    )]
    [InlineData(
        """
            int best = -1;
            double bd = double.MaxValue;
            for (int i = 0; i < Ws.Length; i++)
            {
                double d = Math.Abs(Ws[i].X - s.A);
                if (d < bd)
                    (bd, best) = (d, i);
            }
            return s with { A = Ws[best].X * s.B };
            """,
        """
            public record W(double X);

            W[] Ws = [new(1), new(-1)];
            """
    )]
    [InlineData(
        """
            double t = 0;
            foreach (var f in Forces)
                t += f.At(s.A);
            return s with { A = t };
            """,
        """
            public interface IF
            {
                double At(double x);
            }

            class Sp : IF
            {
                public double At(double x) => x * x;
            }

            IF[] Forces = [new Sp(), new Sp()];
            """
    )]
    [InlineData(
        """
            double t = 0;
            foreach (var w in Ws)
                t += w.X * s.A;
            return s with { A = t + Ws.Sum(w => w.X) };
            """,
        """
            public record W(double X);

            IReadOnlyList<W> Ws = [new(1), new(-3)];
            """
    )]
    public void A_loop_may_pick_objects_from_a_table(string body, string members) => Oracle.Agrees(body, members);

    [Theory]
    [InlineData(
        """
            double[] x = [s.A, s.B, s.C];
            for (int it = 0; it < k; it++)
                x = Step(x);
            return new(x[0], x[1], x[2]);
            """,
        "static double[] Step(double[] x) => [x[0] + .1 * x[1], x[1] - .1 * x[0], x[0] * x[1]];"
    )]
    [InlineData(
        """
            double[] x = [s.A, s.B],
                prev = [0, 0];
            for (int it = 0; it < k; it++)
            {
                prev = x;
                x = [x[1], -x[0] * s.C + prev[1]];
                x[0] = Math.Max(x[0], -1);
                if (x[0] > 2)
                    break;
            }
            return new(x[0], x[1], prev[0]);
            """,
        ""
    )]
    [InlineData(
        """
            double[] x = [s.A, s.B];
            for (int a = 0; a < k; a++)
            for (int b = 0; b < a; b++)
            {
                if (x[0] > 0)
                    x = [x[1], 0.5 * x[0]];
                else
                    x = [-x[0], x[1] + 0.1];
            }
            return new(x[0], x[1], x[k % 2]);
            """,
        ""
    )]
    [InlineData(
        """
            S[] x = [s];
            while (x[0].A < 2)
                x = [x[0] with { A = x[0].A + 0.7 + Math.Abs(x[0].B) }];
            return x[0];
            """,
        ""
    )]
    [InlineData(
        """
            double[] x = [s.A, s.B, s.C];
            var y = (double[])x.Clone();
            Array.Copy(x, 1, y, 0, 2);
            Array.Clear(x);
            Array.Fill(x, u);
            return new(y[0], y[1], y[2] + x[1]);
            """,
        ""
    )]
    public void A_local_array_may_be_copied_or_replaced_in_a_loop(string body, string members) =>
        Oracle.Agrees(body, members);
}
