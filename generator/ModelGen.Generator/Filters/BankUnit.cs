using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Models;
using static ModelGen.Generator.Filters.FilterClass;

namespace ModelGen.Generator.Filters;

/// <summary>
/// Declares <c>EkfBank</c>: the equations of <see cref="KalmanStep"/> as kernels, with one track a lane.
/// </summary>
internal sealed class BankUnit(FilterClass filter, GaussianModel gaussian)
{
    // A kernel's first scratch columns are its status, NIS and determinant, as BankEngine describes. The arguments
    // follow.
    private const int FirstArgument = 3;

    private readonly MomentLayout layout = new(filter);
    private readonly List<Kernel> kernels = [];

    /// <summary>The most numbers that a step takes for one track.</summary>
    public int ArgumentColumns => filter.Model.Methods.Max(method => method.ReadingCount + method.InputCount);

    public TypeDeclaration Declare()
    {
        ModelSpec model = filter.Model;
        filter.Add(Predict(model.Transition));
        foreach (MethodSpec sensor in model.Sensors)
        {
            Method weigh = Weigh(sensor);
            filter.Add(Update(sensor, weigh), Score(sensor, weigh), weigh);
        }

        filter.Add(new BankStarts(filter).Declare());
        filter.Add(Kernels());

        var count = new Variable("count", Types.Int);
        var foundation = new Foundation(
            "FilterBank",
            "BankEngine",
            count,
            [ArgumentColumns, .. filter.Support.Signatures]
        )
        {
            IsSingleTarget = false,
            EngineProperties = model.Initial.Inputs.Count > 0 ? [new Labelled("StartsDiffer", true)] : [],
        };
        return filter.Declare(
            foundation,
            $"Many independent extended Kalman filters, one a SIMD lane.\n{gaussian.Describe()}"
        );
    }

    /// <summary>Adds the step of a method for all tracks, whose arguments are in their columns.</summary>
    public void Run(MethodSpec method, Routine body)
    {
        body.Add(new Gap());
        if (gaussian.StepOf(method, allowsMissing: true) is not { } step)
        {
            body.Add(new Evaluate(Engine.Call("FallBackForAllTracks")));
            return;
        }

        Kernel kernel = KernelOf(method, step);
        kernels.Add(kernel);
        body.Add(new Evaluate(Engine.Call("Run", kernel.Creation)));
    }

    /// <summary>The kernels that <see cref="Run"/> has called for, and their layout.</summary>
    public Member[] Kernels() => kernels.Count > 0 ? [.. kernels, layout.Declare()] : [];

    // The status is the number of components that were read, or NaN for a track that must fall back to the dense step.
    private static Node[] ScratchOutputs(KalmanStep step) =>
        step.Innovation is { } innovation
            ?
            [
                step.IsOrdinary.Choose(innovation.Present, double.NaN).Hinted("status"),
                innovation.Nis,
                innovation.Determinant,
            ]
            : [step.IsOrdinary.Choose(0, double.NaN).Hinted("status")];

    private Method Predict(MethodSpec transition)
    {
        var site = new BankSite(filter, transition);
        site.CopyToColumns();
        Run(site.Method, site.Body);
        site.ForFallbackTracks("Predict");
        site.Body.Add(new Return(Engine.Call("Advance")));
        return new Method("Predict", Types.Int, [.. site.Arguments])
        {
            Summary = $"Moves every track through one <c>{transition.Name}</c>, and returns how many failed.",
            Jit = Jit.Optimized,
            Body = site.Body,
        };
    }

    private Method Update(MethodSpec sensor, Method weigh)
    {
        var site = new BankSite(filter, sensor);
        site.Body.Add(
            new Return(Expression.This.Call(weigh.Name, [.. site.Arguments, site.Gates, site.Results, true]))
        );
        Parameter[] optional = [new(site.Gates, Expression.Default), new(site.Results, Expression.Default)];
        return new Method(CallSite.UpdateName(sensor), Types.Int, [.. site.Arguments, .. optional])
        {
            Summary =
                $"Updates each track with its own reading of <c>{sensor.Name}</c>, and returns how many failed.\n"
                + $"A NaN is a missing component. If <c>{site.Results.Name}</c> is given, it gets each track's result.",
            Body = site.Body,
        };
    }

    private Method Score(MethodSpec sensor, Method weigh)
    {
        var site = new BankSite(filter, sensor);
        site.Body.Add(
            new Return(Expression.This.Call(weigh.Name, [.. site.Arguments, Expression.Default, site.Results, false]))
        );
        return new Method(CallSite.ScoreName(sensor), Types.Int, [.. site.Arguments, site.Results])
        {
            Summary =
                $"The results that <c>{CallSite.UpdateName(sensor)}</c> would give, without changing any track.\n"
                + "It returns how many failed.",
            Body = site.Body,
        };
    }

    private Method Weigh(MethodSpec sensor)
    {
        var site = new BankSite(filter, sensor);
        Routine body = site.Body;
        Variable apply = body.Variable("apply", Types.Bool);
        body.Add(
            new Evaluate(Engine.Call("CheckLengths", site.Readings.Dot("Length"), site.Gates, site.Results, apply))
        );
        site.CopyToColumns();
        Run(site.Method, site.Body);
        body.Add(new Evaluate(Engine.Call("GateTracks", sensor.ReadingCount, site.Gates, site.Results)));
        site.ForFallbackTracks("Update", site.Gates[site.Track], site.Results);
        body.Add(new Return(Engine.Call("FinishUpdate", apply)));

        string name = filter.Names.TakeMember("Weigh" + sensor.Name);
        return new Method(name, Types.Int, [.. site.Arguments, site.Gates, site.Results, apply])
        {
            Access = Accesses.Private,
            Jit = Jit.Optimized,
            Body = body,
        };
    }

    private Kernel KernelOf(MethodSpec method, KalmanStep step)
    {
        Column? ColumnOf(Node node) =>
            node.Op.Name switch
            {
                nameof(Op.State) or nameof(Op.Moment) => new Column(Area.Source, node.Index, layout[node.Index]),
                nameof(Op.Reading) => new Column(Area.Scratch, FirstArgument + node.Index),
                nameof(Op.Input) when node.Sort == Sort.Real => new Column(
                    Area.Scratch,
                    FirstArgument + method.ReadingCount + node.Index
                ),
                _ => null,
            };

        Output[] outputs =
        [
            .. step.Moments.Select((moment, i) => new Output(new Column(Area.Target, i, layout[i]), moment)),
            .. ScratchOutputs(step).Select((value, i) => new Output(new Column(Area.Scratch, i), value)),
        ];
        return new Kernel(filter.Names.TakeMember(method.Name + "Kernel"), ColumnOf, outputs)
        {
            TiledMoments = layout.Count,
            Summary = $"The step of <c>{method.Name}</c> for a vector of tracks.",
        };
    }
}
