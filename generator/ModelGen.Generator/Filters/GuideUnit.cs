using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;
using ModelGen.Generator.Models;
using static ModelGen.Generator.Filters.FilterClass;

namespace ModelGen.Generator.Filters;

/// <summary>Declares the part of <c>ParticleFilter</c> that moves particles again once it has a reading.</summary>
internal sealed class GuideUnit
{
    // The span that holds a state one step on, and then the values that were held for that step.
    private const string Given = nameof(Given);

    private readonly FilterClass filter;
    private readonly Dictionary<string, Guides> guides;
    private readonly ParticleKernel? backward;

    public GuideUnit(FilterClass filter)
    {
        this.filter = filter;
        guides = Model.Sensors.ToDictionary(sensor => sensor.Name, GuidesOf);
        backward = BackwardKernel();
    }

    public IEnumerable<ParticleKernel> Kernels =>
        Model.Sensors.SelectMany(sensor => guides[sensor.Name].All).Append(backward).OfType<ParticleKernel>();

    /// <summary>What the engine is told that it can offer.</summary>
    public Expression Offer =>
        new Creation(Types.Library("SamplingSupport"))
        {
            Properties =
            [
                new("CanReplay", true),
                new("HeldValues", Replayed.ValuesToHold(Model, new Graph()).Length),
                new("HasOptimalProposal", guides.Values.Any(each => each.Optimal is not null)),
                new("HasCustomProposal", guides.Values.Any(each => each.Custom is not null)),
            ],
        };

    private ModelSpec Model => filter.Model;

    /// <summary>The update that runs whichever proposal the filter's options ask for.</summary>
    public Method GuidedUpdate(CloudSensor sensor)
    {
        Guides own = guides[sensor.Method.Name];
        CallSite site = filter.Site(sensor.Method);
        Routine body = site.Body;
        body.Bind(Replayed.Held, Engine.Dot("Held"));
        Variable nis = body.Variable("nis", Types.Double);
        Variable bootstrap = own.Bootstrap.Declare(body, "bootstrap");
        Variable lookAhead = own.LookAhead.Declare(body, "lookAhead");
        Variable likelihood = sensor.Likelihood.Declare(body, "likelihood");

        Return GuideWith(Variable proposal) =>
            new(Engine.Call("Guide", proposal, lookAhead, bootstrap, likelihood, site.ReadingNumbers, site.Gate, nis));

        void GuideIf(Expression isChosen, ParticleKernel? kernel)
        {
            if (kernel is not null)
            {
                Variable proposal = kernel.Declare(body, "proposal", isChosen);
                body.Add(new If(isChosen, GuideWith(proposal)));
            }
        }

        // A user's proposal cannot be expected to cope with a reading that is partly missing.
        Expression[] numbers = site.HasReading ? site.Reading.ReadAll(sensor.Method.Output.Fields) : [];
        IEnumerable<Expression> arePresent = numbers.Select(number => new Not(
            new Symbol(Types.Double).Call("IsNaN", number)
        ));
        GuideIf(Asks("LocallyOptimal"), own.Optimal);
        GuideIf(new AllOf([Asks("Custom"), .. arePresent]), own.Custom);
        body.Add(GuideWith(bootstrap));
        return site.AsHelper(filter.Names.TakeMember("Guide" + sensor.Method.Name), Types.UpdateResult, site.Gate, nis);
    }

    /// <summary>Adds the step of backward simulation, if the transition has a density.</summary>
    public void AddBackwardStep()
    {
        if (backward is null)
        {
            return;
        }

        Routine body = filter.Site(Model.Initial with { Inputs = [] }).Body;
        Variable given = body.Span("given", Types.ReadOnlySpan);
        body.Bind(Given, given);
        Expression weigh = backward.Call(body, "WeighParents");
        body.Add(new Evaluate(weigh));
        var method = new Method("WeighParents", Types.Void, given) { Form = MethodForm.Override, Body = body };
        filter.Add(method with { Access = Accesses.Protected, InheritsSummary = true });
    }

    private static Equality Asks(string proposal) =>
        new(Engine.Dot("Proposal"), Expression.Library("Proposal").Dot(proposal));

    private Guides GuidesOf(MethodSpec sensor)
    {
        ParticleKernel Proposal(string role, Body body, string what)
        {
            string summary = $"{what}, and its log weight under <c>{sensor.Name}</c>.";
            return new ParticleKernel(
                filter,
                new KernelSpec(sensor, body, summary) { Role = role, Targets = Model.State.Count }
            );
        }

        var guidance = new Guidance(Model, sensor);
        ParticleKernel bootstrap = Proposal("Bootstrap", guidance.Bootstrap(), "The latest transition again");

        string roughly = $"Roughly the log-likelihood of <c>{sensor.Name}</c> from before the latest transition.";
        var lookAhead = new ParticleKernel(
            filter,
            new KernelSpec(sensor, guidance.LookAhead(), roughly) { Role = "LookAhead" }
        );

        Body? optimalBody = guidance.LocallyOptimal();
        ParticleKernel? optimal = optimalBody is null
            ? null
            : Proposal("Optimal", optimalBody, "The locally optimal proposal");

        MethodSpec? written = Model.Proposals.FirstOrDefault(proposal => proposal.Sensor == sensor.Name);
        ParticleKernel? custom = written is null
            ? null
            : Proposal("Custom", guidance.Custom(written), $"<c>{written.Name}</c>");
        return new Guides(bootstrap, lookAhead, optimal, custom);
    }

    private ParticleKernel? BackwardKernel()
    {
        // A bound gathers all that falls beyond it into one value, which no density describes.
        if (Model.State.HasBounds)
        {
            return null;
        }

        var graph = new Graph();
        Node[] next = [.. Model.State.Words.Select((word, i) => graph.Element(Given, i).Hinted($"next{word}"))];
        Body transition = Replayed.Transition(Model, graph, Given, start: next.Length);
        try
        {
            Body density = Likelihood.Of(transition, Observed.Whole(Model.State, next)) with { Checks = [] };
            string summary = $"The log density of <c>{Model.Transition.Name}</c> from each particle to one state.";
            return new ParticleKernel(filter, new KernelSpec(Model.Transition, density, summary) { Role = "Backward" });
        }
        catch (NoDensityException)
        {
            return null;
        }
    }

    private sealed record Guides(
        ParticleKernel Bootstrap,
        ParticleKernel LookAhead,
        ParticleKernel? Optimal,
        ParticleKernel? Custom
    )
    {
        public ParticleKernel?[] All => [Bootstrap, LookAhead, Optimal, Custom];
    }
}
