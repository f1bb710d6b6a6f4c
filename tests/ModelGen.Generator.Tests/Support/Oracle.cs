namespace ModelGen.Generator.Tests;

/// <summary>
/// Builds a model around a method body, with a probe that compares every generated form with the method run as plain
/// C#.
/// </summary>
internal static class Oracle
{
    /// <param name="body">The body of <c>S Move(S s, double u, int k, Noise n)</c>.</param>
    /// <param name="members">More members of the model.</param>
    /// <param name="name">The model's namespace.</param>
    public static string Model(string body, string members = "", string name = "Test") =>
        $$"""
            namespace {{name}}
            {
                public record struct S(double A, double B, double C);

                [StateSpaceModel(Filters.Ekf | Filters.Particle | Filters.EkfBank)]
                public partial class M(double gain = 1.5)
                {
                    {{members}}
                    [Initial] public S Start(Noise n) => new(gain, 0, 0);
                    [Transition] public S Move(S s, double u, int k, Noise n) { {{body}} }
                }

                public static class Probe
                {
                    public static string Run()
                    {
                        const int Count = 19;
                        var (model, random) = (new M(), new Random(1));
                        double Next() => 6 * random.NextDouble() - 3;
                        var states = new S[Count];
                        var ekf = new M.Ekf(model);
                        var bank = new M.EkfBank(model, Count);
                        var particles = new M.ParticleFilter(model, new() { Count = Count });
                        foreach (var (u, k) in new[] { (0.37, 3), (-1.21, 0), (2.03, 6) })
                        {
                            var (us, ks) = (new double[Count], new int[Count]);
                            for (int i = 0; i < Count; i++)
                            {
                                (states[i], us[i], ks[i]) = (new(Next(), Next(), Next()), u + i / 64.0, (k + i) % 7);
                                bank.Reset(i, states[i], default(S));
                            }

                            particles.ResetToParticles(states);
                            particles.Predict(u, k);
                            bank.Predict(us, ks);
                            for (int i = 0; i < Count; i++)
                            {
                                ekf.Reset(states[i], default(S));
                                ekf.Predict(u, k);
                                S expected = model.Move(states[i], u, k, Noise.None);
                                var report = model.CheckMoveJacobian(states[i], u, k);
                                S expectedInBank = model.Move(states[i], us[i], ks[i], Noise.None);
                                string fault = Compare("scalar", expected, ekf.Mean)
                                    + Compare("vector", expected, particles.Particle(i))
                                    + Compare("bank", expectedInBank, bank.Mean(i))
                                    + (report.IsCorrect ? "" : report.ToString());
                                if (fault != "") return $"{{name}} at {states[i]}, u = {u}, k = {k}: {fault}\n";
                            }
                        }

                        return "";
                    }

                    static bool Agree(double a, double b) => Math.Abs(a - b) <= 1e-11 * (1 + Math.Abs(a));
                    static string Compare(string form, S a, S b) =>
                        Agree(a.A, b.A) && Agree(a.B, b.B) && Agree(a.C, b.C) ? "" : $"{form} gives {b}, not {a}. ";
                }
            }
            """;

    public static void Agrees(string body, string members = "", string elsewhere = "")
    {
        string faults = new Build(Model(body, members), elsewhere).Run();
        Assert.True(faults.Length == 0, faults);
    }
}
