using ModelGen.Generator.Analysis;
using ModelGen.Generator.Members;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>
/// The forms that a model's methods take in its modes. They make a second model, over the continuous fields and with no
/// choices, to which all that an <c>Ekf</c> is made of applies.
/// </summary>
internal sealed class ModeForms
{
    private readonly FilterClass filter;
    private readonly ShapeSpec state;
    private readonly Dictionary<string, MethodSpec[]> forms = [];
    private readonly Dictionary<string, string> originals = [];

    public ModeForms(FilterClass filter)
    {
        this.filter = filter;
        ModelSpec model = filter.Model;
        Modes = new Modes(model.State);
        state = model.State with { Fields = [.. Modes.Continuous.Select(field => model.State.Fields[field])] };
        Start = AddRoutes(model.Initial);
        Transition = AddRoutes(model.Transition);
        foreach (MethodSpec sensor in model.Sensors)
        {
            AddSensor(sensor);
        }

        Support = new Support(NewModel());
        Gaussian = new GaussianModel(Support.Model);
    }

    public Modes Modes { get; }

    public ModeRoutes Start { get; }

    public ModeRoutes Transition { get; }

    /// <summary>That of the second model. A form's name is free among the filter's members.</summary>
    public Support Support { get; }

    public GaussianModel Gaussian { get; }

    /// <summary>A sensor's form in each mode, or another method's for each motion.</summary>
    public MethodSpec[] Of(MethodSpec method) => forms[method.Name];

    /// <summary>The class that describes the forms to the runtime.</summary>
    public TypeDeclaration Declare()
    {
        var functions = new FunctionUnit(Support, Gaussian);
        MethodSpec[] all = [.. Support.Model.Methods];
        Member[] members =
        [
            .. all.Select(form => Signature(form, functions)),
            .. all.Select(functions.Declare),
            .. all.SelectMany(form => TapeUnit.Declare(Support, Gaussian, form)),
        ];
        return new TypeDeclaration(TypeForm.StaticClass, Support.Name, members)
        {
            Access = Accesses.Private,
            Summary = "Describes each mode's methods to the runtime, for the steps that are not ordinary.",
        };
    }

    private Field Signature(MethodSpec form, FunctionUnit functions)
    {
        string type = Types.Library("Signature");
        Expression[] arguments =
        [
            new Literal(originals[form.Name]),
            .. form.Output.Fields.Select(SupportUnit.Describe),
        ];
        var value = new Creation(type, arguments) { Properties = functions.DrawCounts(form) };
        return new Field(FieldForm.StaticReadOnly, Support.SignatureField(form), type, value);
    }

    private ModeRoutes AddRoutes(MethodSpec method)
    {
        var routes = new ModeRoutes(Modes, method);
        MethodSpec Form(FrozenBody body, int motion)
        {
            Route[] own = Array.FindAll(routes.Routes, route => route.Motion == motion);
            string suffix = own.All(route => route.To == own[0].To)
                ? "To" + Modes.All[own[0].To].Word
                : "From" + Modes.All[own[0].From].Word;
            return NewForm(method with { Output = state }, routes.Motions.Length == 1 ? "InAnyMode" : suffix, body);
        }

        forms[method.Name] = [.. routes.Motions.Select(Form)];
        return routes;
    }

    private void AddSensor(MethodSpec sensor)
    {
        Body body = sensor.Body.Thaw();
        Body[] within = [.. Modes.All.Select(mode => Modes.Within(mode, body))];
        FrozenBody[] frozen = [.. within.Select(each => Modes.Freeze(sensor, each))];
        FrozenBody[] distinct = [.. frozen.Distinct()];
        string Suffix(FrozenBody form) =>
            distinct.Length == 1 ? "InAnyMode" : "In" + Modes.All[Array.IndexOf(frozen, form)].Word;
        MethodSpec[] made = [.. distinct.Select(form => NewForm(sensor, Suffix(form), form))];
        forms[sensor.Name] = [.. frozen.Select(form => made[Array.IndexOf(distinct, form)])];
    }

    private MethodSpec NewForm(MethodSpec method, string suffix, FrozenBody body)
    {
        string name = filter.Names.TakeMember(method.Name + suffix);
        originals[name] = method.Name;
        return method with { Name = name, Body = body };
    }

    // A model has one initial method and one transition, so the others go with the sensors. Each keeps its kind.
    private ModelSpec NewModel()
    {
        ModelSpec model = filter.Model;
        MethodSpec[] firsts = [Of(model.Initial)[0], Of(model.Transition)[0]];
        IEnumerable<MethodSpec> all = model.Methods.SelectMany(Of).Distinct();
        Vocabulary names = model.Declaration.Names;
        names = names with
        {
            Support = filter.Names.TakeMember("Forms"),
            Reserved = [.. names.Reserved, names.Support],
        };
        return model with
        {
            Declaration = model.Declaration with { Names = names },
            Filters = FilterKinds.Ekf,
            Initial = firsts[0],
            Transition = firsts[1],
            Sensors = [.. all.Except(firsts)],
        };
    }
}
