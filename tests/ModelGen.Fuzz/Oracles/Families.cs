using System.Reflection;
using ModelGen.Fuzz.Grammar;

namespace ModelGen.Fuzz.Oracles;

/// <summary>Finds the plain methods of a program that has every Gaussian filter, and runs the oracle on them.</summary>
internal static class Families
{
    /// <summary>The inputs of every step.</summary>
    public const double U = 0.37;

    /// <inheritdoc cref="U"/>
    public const int K = 3;

    private delegate TResult WithDraws<TState, TResult>(TState state, double u, ReadOnlySpan<double> draws);

    /// <summary>For a random transition, which the sensor reads with noise added.</summary>
    public static void CheckRandom(Subject subject)
    {
        double[]? Move(double[] state)
        {
            var at = new Point((state[0], state[1]), U, K);
            return Reference.Of(subject, at, withSlopes: false)?.Next is var (a, b) ? [a, b] : null;
        }

        var space = Space.Of<State>();
        var transition = new PlainForm(Draws: 0, space, space, (state, _) => Move(state));
        var sensor = new PlainForm(Draws: 2, space, space, (state, draws) =>
            Move(state)?.Zip(draws, (value, draw) => value + ProgramWriter.FamilyNoise * draw).ToArray()
        );
        new FamilyOracle<State, State>(subject, transition, sensor).Check();
    }

    /// <summary>For a <see cref="CoupledModel"/> or a <see cref="RotatingModel"/>.</summary>
    public static void CheckCoupled(Subject subject) =>
        new Action<Subject>(CheckCoupled<State, State>)
            .Method.GetGenericMethodDefinition()
            .MakeGenericMethod(subject.Transition.ReturnType, subject.Sensor!.ReturnType)
            .CreateDelegate<Action<Subject>>()(subject);

    private static void CheckCoupled<TState, TReading>(Subject subject)
    {
        Type model = subject.Transition.DeclaringType!;
        int moveDraws = (int)model.GetField("MoveDraws")!.GetRawConstantValue()!;
        PlainForm transition = FormOf<TState, TState>(model.GetMethod("Moved")!, moveDraws);
        PlainForm sensor = FormOf<TState, TReading>(model.GetMethod("Sensed")!, Space.Of<TReading>().Count);
        new FamilyOracle<TState, TReading>(subject, transition, sensor).Check();
        if (subject.Has("ParticleFilter"))
        {
            new LaneOracle<TState, TReading>(subject, transition, sensor).Check();
        }
    }

    private static PlainForm FormOf<TState, TResult>(MethodInfo method, int draws)
    {
        var call = method.CreateDelegate<WithDraws<TState, TResult>>();
        double[] Run(double[] state, double[] unitDraws) => Space.Split(call(Space.Build<TState>(state), U, unitDraws));
        return new PlainForm(draws, Space.Of<TState>(), Space.Of<TResult>(), Run);
    }
}
