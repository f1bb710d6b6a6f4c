using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;
using ModelGen.Generator.Printing;

namespace ModelGen.Generator.Filters;

/// <summary>Writes the part of <c>ParticleFilter</c> that moves particles again once it has a reading.</summary>
internal sealed class GuideUnit(ModelSpec model)
{
    private readonly Dictionary<string, Guides> guides = model.Sensors.ToDictionary(
        sensor => sensor.Name,
        sensor => Guides.Of(model, sensor)
    );

    private readonly ParticleKernel? backward = Backward(model);

    public IEnumerable<ParticleKernel> Kernels =>
        model
            .Sensors.Select(sensor => guides[sensor.Name])
            .SelectMany(each => new[] { each.Blind, each.LookAhead, each.Optimal, each.Custom })
            .Append(backward)
            .OfType<ParticleKernel>();

    /// <summary>What the engine is told that it can offer.</summary>
    public string Support =>
        $"new() {{ CanReplay = true, HeldValues = {Replayed.ValuesToHold(model, new Graph()).Length}, HasOptimalProposal = {Flag(each => each.Optimal)}, HasCustomProposal = {Flag(each => each.Custom)} }}";

    public void Write(CodeWriter writer, ParticleUnit.Sensor sensor)
    {
        (CallSite site, Guides own) = (new CallSite(sensor.Method), guides[sensor.Method.Name]);
        string nis = site.Names.Take("nis"),
            blind = site.Names.Take("blind"),
            lookAhead = site.Names.Take("lookAhead"),
            likelihood = site.Names.Take("likelihood");
        string Guide(string proposal) =>
            $"return this.engine.Guide({proposal}, {lookAhead}, {blind}, {likelihood}, {site.ReadingNumbers}, {site.Gate}, {nis});";
        Routine routine = sensor.Likelihood.Declare(
            own.LookAhead.Declare(own.Blind.Declare(new Routine(), blind), lookAhead),
            likelihood
        );

        // A user's proposal cannot be expected to cope with a reading that is partly missing.
        string isWhole = string.Concat(
            (site.HasReading ? sensor.Method.Output.Fields : []).Select(field =>
                $" && !double.IsNaN({Template.Fill(field.Read, site.Reading)})"
            )
        );
        foreach (
            (ParticleKernel? kernel, string condition) in new[]
            {
                (own.Optimal, "§Proposal.LocallyOptimal"),
                (own.Custom, "§Proposal.Custom" + isWhole),
            }.Where(each => each.Item1 is not null)
        )
        {
            string proposal = site.Names.Take("proposal");
            kernel!
                .Declare(routine, proposal, $"this.engine.Proposal == {condition}")
                .Control($"if (this.engine.Proposal == {condition}) {Guide(proposal)}");
        }

        writer.Gap();
        using (
            writer.Block(
                $"private §UpdateResult Guide{sensor.Method.Name}({CallSite.List(site.Declarations, [$"§Gate {site.Gate}", $"double {nis}"])})"
            )
        )
        {
            site.Write(writer, routine.Control(Guide(blind)), "this.model");
        }
    }

    /// <summary>Writes the step of backward simulation, if the transition has a density.</summary>
    public void WriteBackward(CodeWriter writer)
    {
        if (backward is not null)
        {
            var site = new CallSite(model.Initial);
            FilterClass.Inherit(writer);
            using (
                writer.Block(
                    $"protected override void WeighParents(§ReadOnlySpan<double> {site.Span("given", "§ReadOnlySpan<double>")})"
                )
            )
            {
                site.Write(writer, backward.Call(new Routine(), "this.engine.WeighParents"), "this.model");
            }
        }
    }

    private static ParticleKernel? Backward(ModelSpec model)
    {
        var graph = new Graph();
        Node[] next =
        [
            .. model.State.Fields.Select((_, i) => graph.Make(Op.Input, new Detail(Sort.Real, -1, $"given[{i}]"))),
        ];
        try
        {
            Body density = Likelihood.Of(
                Replayed.Transition(model, graph, "given", next.Length),
                model.State,
                next,
                [.. next.Select(_ => graph.True)]
            );
            return new ParticleKernel(
                model.Transition.Name + "_Backward",
                model.Transition,
                density with
                {
                    Checks = [],
                },
                0,
                $"The log density of <c>{model.Transition.Name}</c> from each particle to one state."
            );
        }
        catch (NoDensityException)
        {
            return null;
        }
    }

    private string Flag(Func<Guides, ParticleKernel?> kernel) =>
        guides.Values.Any(each => kernel(each) is not null) ? "true" : "false";

    private sealed record Guides(
        ParticleKernel Blind,
        ParticleKernel LookAhead,
        ParticleKernel? Optimal,
        ParticleKernel? Custom
    )
    {
        public static Guides Of(ModelSpec model, MethodSpec sensor)
        {
            var guidance = new Guidance(model, sensor, new Graph());
            MethodSpec? custom = model.Proposals.FirstOrDefault(proposal => proposal.Sensor == sensor.Name);
            ParticleKernel? Mover(string name, Body? body, string what) =>
                body is null
                    ? null
                    : new(
                        $"{sensor.Name}_{name}",
                        sensor,
                        body,
                        model.State.Count,
                        $"{what}, and its log weight under <c>{sensor.Name}</c>."
                    );
            return new Guides(
                Mover("Blind", guidance.Blind(), "The latest transition again")!,
                new ParticleKernel(
                    $"{sensor.Name}_LookAhead",
                    sensor,
                    guidance.LookAhead(),
                    0,
                    $"Roughly the log-likelihood of <c>{sensor.Name}</c> from before the latest transition."
                ),
                Mover("Optimal", guidance.LocallyOptimal(), "The locally optimal proposal"),
                Mover("Custom", custom is null ? null : guidance.Custom(custom), $"<c>{custom?.Name}</c>")
            );
        }
    }
}
