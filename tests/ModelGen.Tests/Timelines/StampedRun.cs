namespace ModelGen.Tests;

/// <summary>One stamped call on <see cref="Trolley"/>: method 0 is a prediction, 1 a position and 2 a speed.</summary>
internal readonly record struct Stamped(double Time, int Method, double Value, Gate Gate = default)
{
    public UpdateResult MakeOn(Trolley.Timeline timeline)
    {
        if (Method == 0)
        {
            timeline.Predict(Time, Value);
            return default;
        }

        return Method == 1 ? timeline.UpdatePosition(Time, Value, Gate) : timeline.UpdateSpeed(Time, Value, 2, Gate);
    }
}

/// <summary>Runs of stamped calls, and the filters that they are made on.</summary>
internal static class StampedRun
{
    private static readonly Dictionary<string, Func<Trolley, Trolley.IFilter>> Makers = new()
    {
        ["ekf"] = model => new Trolley.Ekf(model),
        ["ukf"] = model => new Trolley.Ukf(model),
        ["square root"] = model => new Trolley.SquareRootEkf(model),
        ["information"] = model => new Trolley.InformationFilter(model),
        ["grid"] = model => new Trolley.GridFilter(model, new GridAxis(-8, 8, 9), new GridAxis(-5, 5, 8)),
        ["particles"] = model => new Trolley.ParticleFilter(model, Particles(1100)),
        ["guided"] = model => new Trolley.ParticleFilter(
            model,
            Particles(67) with
            {
                Auxiliary = true,
                MoveSteps = 1,
                History = 2,
            }
        ),
        ["rao-blackwellized"] = model => new Trolley.RaoBlackwellizedFilter(model, Particles(67)),
    };

    public static TheoryData<string> Filters => [.. Makers.Keys];

    public static Trolley.IFilter Create(string filter, Trolley? model = null) =>
        Makers[filter](model ?? new Trolley());

    /// <summary>In the order of a run. Stamps are coarse, so many are equal, and some readings are gated.</summary>
    public static Stamped[] Calls(int predictions, int seed = 1)
    {
        var random = new Random(seed);
        List<Stamped> calls = [];
        for (int step = 1; step <= predictions; step++)
        {
            calls.Add(new Stamped(0.3 * (2 * step), 0, random.NextDouble() - 0.5));
        }

        for (int i = 0; i < 2 * predictions; i++)
        {
            double time = 0.3 * random.Next(2 * predictions + 3);
            Gate gate = i % 3 == 0 ? Gate.Nis(0.5) : default;
            calls.Add(new Stamped(time, 1 + i % 2, 3 * random.NextDouble() - 1.5, gate));
        }

        return [.. calls.OrderBy(call => (call.Time, call.Method, call.Value))];
    }

    /// <summary>Makes ordered calls on the filter itself, which is what a timeline must equal.</summary>
    public static Trolley.IFilter RunPlainly(this Trolley.IFilter filter, Stamped[] calls)
    {
        Stamped[] predictions = Array.FindAll(calls, call => call.Method == 0);
        double now = 0;
        foreach (Stamped call in calls)
        {
            if (call.Time > now)
            {
                Stamped covering = predictions.FirstOrDefault(each => each.Time >= call.Time, predictions[^1]);
                filter.Predict(covering.Value, call.Time - now);
                now = call.Time;
            }

            if (call.Method == 1)
            {
                filter.UpdatePosition(call.Value, call.Gate);
            }
            else if (call.Method == 2)
            {
                filter.UpdateSpeed(call.Value, 2, call.Gate);
            }
        }

        return filter;
    }

    public static Trolley.Timeline Run(this Trolley.Timeline timeline, IEnumerable<Stamped> calls)
    {
        foreach (Stamped call in calls)
        {
            call.MakeOn(timeline);
        }

        return timeline;
    }

    /// <summary>Lets each call overtake a few others.</summary>
    public static Stamped[] Delayed(this Stamped[] calls, int places, int seed)
    {
        var random = new Random(seed);
        return [.. calls.Index().OrderBy(call => call.Index + places * random.NextDouble()).Select(call => call.Item)];
    }

    public static byte[] Bytes(Action<Stream> save)
    {
        using var stream = new MemoryStream();
        save(stream);
        return stream.ToArray();
    }

    public static void AssertSame<T>(IFilter<T> expected, IFilter<T> actual)
    {
        Assert.True(double.IsFinite(expected.LogLikelihood));
        Assert.Equal(Fingerprint(expected), Fingerprint(actual));
        Assert.Equal(Bytes(expected.Save), Bytes(actual.Save));
    }
}
