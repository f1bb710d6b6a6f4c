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

    public static Parameter Options(string type) =>
        new(new Variable("options", Types.Nullable(Types.Library(type))), Expression.Null);
}

/// <summary>
/// Collects the members of a generated filter, which is a sealed class that holds the model and an engine.
/// </summary>
internal sealed class FilterClass
{
    private readonly string name;
    private readonly List<Member> members = [];
    private readonly List<Member> lastMembers = [];

    public FilterClass(string name, Support support)
    {
        this.name = name;
        Support = support;
        IEnumerable<MethodSpec> sensors = support.Model.Sensors;
        Names = support.NewScope([name, .. sensors.Select(CallSite.UpdateName), .. sensors.Select(CallSite.ScoreName)]);
    }

    public static Expression ModelField { get; } = Expression.This.Dot("model");

    public static Expression Engine { get; } = Expression.This.Dot("engine");

    public Support Support { get; }

    public ModelSpec Model => Support.Model;

    /// <summary>The names of its private members.</summary>
    public NameScope Names { get; }

    /// <summary>Starts a method that stands for one of the model's.</summary>
    public CallSite Site(MethodSpec method) => new(Support, method);

    public void Add(params IEnumerable<Member> more) => members.AddRange(more);

    /// <summary>Adds a member that a reader needs least.</summary>
    public void AddLast(Member member) => lastMembers.Add(member);

    /// <summary>The class, with all that has been added.</summary>
    public TypeDeclaration Declare(Foundation foundation, string summary)
    {
        string baseClass = Types.Library(foundation.Base, Model.State.TypeName);
        return new TypeDeclaration(TypeForm.SealedClass, name, [.. Frame(foundation), .. members, .. lastMembers])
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
        yield return new Field(FieldForm.ReadOnly, model.Name, model.Type) { Access = Accesses.Private };
        yield return new Field(FieldForm.ReadOnly, engine.Name, engine.Type) { Access = Accesses.Private };

        var newEngine = new Creation(engine.Type, [foundation.Setting.Variable, .. foundation.EngineArguments]);
        Expression checkedModel = Expression.Library("Require").Call("NotNull", model, new Literal(model.Name));
        Routine reset = Routine.Of(new Evaluate(Expression.This.Call("Reset")));
        yield return new Constructor([model, foundation.Setting], ChainsToBase: false, [newEngine, checkedModel], reset)
        {
            Summary =
                $"Starts from the distribution of <c>{Model.Initial.Name}</c>.\n"
                + "The model's parameters are read at every step.",
        };

        Routine keep = Routine.Of(new Assign(Engine, engine), new Assign(ModelField, model));
        yield return new Constructor([engine, model], ChainsToBase: true, [Support.Shape, engine], keep)
        {
            Access = Accesses.Private,
        };
    }
}
