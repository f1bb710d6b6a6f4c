using ModelGen.Generator.Members;
using ModelGen.Generator.Models;
using ModelGen.Generator.Text;
using static ModelGen.Generator.Filters.FilterClass;

namespace ModelGen.Generator.Filters;

/// <summary>
/// A <see cref="CallSite"/> in a bank, where the reading and each numeric input have a value for every track.
/// </summary>
internal sealed class BankSite
{
    private readonly Support support;
    private readonly CallSite site;
    private readonly PerItemInputs perTrackInputs;
    private readonly Variable[] inputs;
    private int columns;

    public BankSite(FilterClass filter, MethodSpec method)
    {
        support = filter.Support;
        site = filter.Site(method);
        perTrackInputs = new PerItemInputs(site);
        inputs = perTrackInputs.Variables;
        Gates = PerItemInputs.PerTrack(site.Gate);
        Track = Body.Variable("track", Types.Int);
        Readings = Body.Span("readings", Types.Library("ReadOnlySpan", method.Output.TypeName));
        Results = Body.Span("results", Types.Library("Span", Types.UpdateResult));
    }

    public MethodSpec Method => site.Method;

    public Routine Body => site.Body;

    public Variable Track { get; }

    public Variable Readings { get; }

    public Variable Gates { get; }

    public Variable Results { get; }

    public Variable[] Arguments => site.HasReading ? [Readings, .. inputs] : inputs;

    /// <summary>Adds the steps that turn the arguments, which are arrays of structs, into one column a field.</summary>
    public void CopyToColumns()
    {
        if (site.HasReading)
        {
            var perTrack = new Creation(PerItemInputs.PerTrack(site.Reading).Type, Readings);
            CopyToColumns(Readings, perTrack, Readings.Dot("Length"), Method.Output.Fields);
        }

        for (int i = 0; i < inputs.Length; i++)
        {
            if (Method.Inputs[i].IsNumeric)
            {
                CopyToColumns(inputs[i], inputs[i], inputs[i].Dot("Count"), Method.Inputs[i].Fields);
            }
        }
    }

    /// <summary>Adds a dense step of the engine for each track that the kernel could not do.</summary>
    public void ForFallbackTracks(string step, params Expression[] moreArguments)
    {
        Expression function = support.FunctionOf(Method, [ModelField, .. perTrackInputs.At(Track)]);
        var call = new Evaluate(Engine.Call(step, [Track, site.Signature, function, .. moreArguments]));
        Body.Add(new ForEach(Track, Engine.Dot("FallbackTracks"), call));
    }

    private void CopyToColumns(Variable argument, Expression perTrack, Expression count, IEnumerable<FieldSpec> fields)
    {
        var name = new Literal(argument.Name.Unescaped());
        var isReading = new Labelled("isReading", argument == Readings);
        List<Statement> declarations = [];
        List<Statement> copies = [];
        List<Statement> checks = [];
        foreach (FieldSpec field in fields)
        {
            Variable column = Body.Span(argument.Name.Unescaped() + field.Word, Types.Span);
            declarations.Add(new Declare(column, Engine.Call("Argument", columns, perTrack, name)));
            copies.Add(new Assign(column[Track], argument[Track].Read(field)));
            checks.Add(
                new Evaluate(Engine.Call("CheckArgument", columns, count, name, new Literal(field.Path), isReading))
            );
            columns++;
        }

        Body.Add([new Gap(), .. declarations, new For(Track, count, [.. copies]), .. checks]);
    }
}
