using ModelGen.Generator.Members;
using ModelGen.Generator.Models;
using ModelGen.Generator.Text;

namespace ModelGen.Generator.Filters;

/// <summary>The part of the runtime that a generated filter is built on.</summary>
/// <param name="Base">Its generic base class.</param>
/// <param name="Engine">The type of its engine.</param>
/// <param name="Setting">What its constructor takes after the model, and passes to the engine first.</param>
/// <param name="EngineArguments">What else the engine is created with.</param>
internal sealed record Foundation(string Base, string Engine, Parameter Setting, params Expression[] EngineArguments)
{
    public bool IsSingleTarget { get; init; } = true;

    /// <summary>The properties that the engine is created with.</summary>
    public Labelled[] EngineProperties { get; init; } = [];

    public static Parameter Options(string type) =>
        new(new Variable("options", Types.Nullable(Types.Library(type))), Expression.Null);
}

/// <summary>
/// Collects the members of a generated filter, which is a sealed class that holds the model and an engine.
/// </summary>
internal sealed class FilterClass
{
    private readonly List<Member> members = [];
    private readonly List<Member> lastMembers = [];

    public FilterClass(string name, Support support)
    {
        Name = name;
        Support = support;
        Names = support.NewScope([name, .. support.Steps.All]);
        Kept = new KeptInputs(Model.Initial, Names);
    }

    public static Expression ModelField { get; } = Expression.This.Dot("model");

    public static Expression Engine { get; } = Expression.This.Dot("engine");

    public string Name { get; }

    public Support Support { get; }

    public ModelSpec Model => Support.Model;

    /// <summary>The names of its private members.</summary>
    public NameScope Names { get; }

    public KeptInputs Kept { get; }

    private bool StartsFromInputs => Model.Initial.Inputs.Count > 0;

    /// <summary>Starts a method that stands for one of the model's.</summary>
    public CallSite Site(MethodSpec method) => new(Support, method);

    public void Add(params IEnumerable<Member> more) => members.AddRange(more);

    /// <summary>Adds a single filter's <c>Reset</c>, and its <c>Restart</c> if the initial method has inputs.</summary>
    /// <param name="initialize">Gives the call that starts the engine from the initial method.</param>
    public void AddStart(Func<CallSite, Expression> initialize)
    {
        CallSite site = Site(Model.Initial);
        site.CheckInputs();
        Expression start = initialize(site);
        site.Body.Add(new Evaluate(start));
        if (!StartsFromInputs)
        {
            Add(site.AsReset);
            return;
        }

        // Only a start that has succeeded is one to repeat.
        site.Body.Add(site.Inputs.Select((input, i) => Kept.Keep(i, input)));
        Routine repeat = Routine.Of(new Evaluate(Expression.This.Call(CallSite.RestartName, Kept.Values)));
        Add(site.AsReset with { Body = repeat }, site.AsRestart);
    }

    /// <summary>What the public constructor takes: the model, the initial method's inputs, and a setting.</summary>
    public Parameter[] ConstructorParameters(Foundation foundation)
    {
        CallSite site = Site(Model.Initial);
        Variable model = site.Body.Variable("model", Model.Declaration.TypeName);
        Variable setting = site.Body.Variable(foundation.Setting.Variable.Name, foundation.Setting.Variable.Type);
        Parameter[] inputs = foundation.IsSingleTarget
            ? site.InputParameters()
            : [.. new PerItemInputs(site).Variables];
        return [model, .. inputs, foundation.Setting with { Variable = setting }];
    }

    /// <summary>Adds a member that a reader needs least.</summary>
    public void AddLast(Member member) => lastMembers.Add(member);

    /// <summary>The class, with all that has been added.</summary>
    public TypeDeclaration Declare(Foundation foundation, string summary)
    {
        string baseClass = Types.Library(foundation.Base, Model.State.TypeName);
        return new TypeDeclaration(TypeForm.SealedClass, Name, [.. Frame(foundation), .. members, .. lastMembers])
        {
            Access = Model.Declaration.Accessibility,
            Bases = foundation.IsSingleTarget ? [baseClass, FilterSpec.Interface] : [baseClass],
            Summary = summary,
        };
    }

    // The base class needs the engine too, so a second constructor is given it.
    private IEnumerable<Member> Frame(Foundation foundation)
    {
        var model = new Variable("model", Model.Declaration.TypeName);
        var engine = new Variable("engine", Types.Library(foundation.Engine));
        Expression[] tracks = foundation.IsSingleTarget ? [] : [Expression.This.Dot("Count")];
        Routine keep = Routine.Of([new Assign(Engine, engine), new Assign(ModelField, model), .. Kept.Create(tracks)]);
        return
        [
            new Field(FieldForm.ReadOnly, model.Name, model.Type) { Access = Accesses.Private },
            new Field(FieldForm.ReadOnly, engine.Name, engine.Type) { Access = Accesses.Private },
            .. Kept.Fields,
            PublicConstructor(foundation, engine.Type),
            new Constructor([engine, model], ChainsToBase: true, [Support.Shape, engine], keep)
            {
                Access = Accesses.Private,
            },
        ];
    }

    private Constructor PublicConstructor(Foundation foundation, string engineType)
    {
        Parameter[] parameters = ConstructorParameters(foundation);
        Variable model = parameters[0].Variable;
        Variable setting = parameters[parameters.Length - 1].Variable;
        var newEngine = new Creation(engineType, [setting, .. foundation.EngineArguments])
        {
            Properties = foundation.EngineProperties,
        };
        Expression checkedModel = Expression.Library("Require").Call("NotNull", model, new Literal(model.Name));
        Expression start = Expression.This.Call(
            StartsFromInputs ? CallSite.RestartName : "Reset",
            Site(Model.Initial).Inputs
        );
        return new Constructor(
            parameters,
            ChainsToBase: false,
            [newEngine, checkedModel],
            Routine.Of(new Evaluate(start))
        )
        {
            Summary =
                $"Starts from the distribution of <c>{Model.Initial.Name}</c>.\n"
                + "The model's parameters are read at every step.",
        };
    }
}
