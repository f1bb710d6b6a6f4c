using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using ModelGen.Generator.Analysis;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Filters;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;
using ModelGen.Generator.Printing;
using ModelGen.Generator.Reading.Interpreting;

namespace ModelGen.Generator.Reading;

/// <summary>Finds the warnings and hints for a model that compiles.</summary>
internal sealed class Advice(ModelSpec model, IReadOnlyList<ReadMethod> methods, Access access)
{
    public IEnumerable<Diagnostic> Find() =>
        [.. methods.SelectMany(OpaqueCalls), .. methods.SelectMany(UnusedDraws), .. UnobservedFields()];

    private static IEnumerable<Diagnostic> UnusedDraws(ReadMethod method)
    {
        HashSet<Location> used =
        [
            .. Walk.Find(Op.Draw, method.Trace.Body.Outputs).Select(draw => method.Trace.Draws[draw.Index]),
        ];
        return method
            .Trace.Draws.Distinct()
            .Where(location => !used.Contains(location))
            .Select(location => Diagnostic.Create(Rules.UnusedDraw, location, method.Spec.Name));
    }

    // A call on parameters and inputs alone runs once a step as plain C#, and needs no warning.
    private IEnumerable<Diagnostic> OpaqueCalls(ReadMethod method)
    {
        HashSet<Node> varying = new Walk(method.Trace.Body.Roots).Dependents(node =>
            node.Op == Op.State || node.Op == Op.Draw
        );
        OpaqueCall[] calls =
        [
            .. method
                .Trace.OpaqueCalls.Where(call =>
                    varying.Contains(call.Node) && call.Node.Args.Skip(1).Any(varying.Contains)
                )
                .GroupBy(call => call.Location)
                .Select(group => group.First()),
        ];
        if (calls.Length == 0 || method.Spec.UserJacobian is not null)
        {
            return [];
        }

        ImmutableDictionary<string, string?> fix = method.Spec.HasJacobian
            ? ImmutableDictionary<string, string?>.Empty.Add(FixKeys.Member, Stub(method.Spec))
            : ImmutableDictionary<string, string?>.Empty;
        string advice =
            "Move its code into this project"
            + (method.Spec.HasJacobian ? $", or write {method.Spec.Name}Jacobian" : "");
        return calls.Select(call =>
            Diagnostic.Create(
                Rules.OpaqueCall,
                call.Location,
                [method.Symbol.Place()],
                fix,
                method.Spec.Name,
                call.Name,
                call.Reason,
                advice
            )
        );
    }

    private string Stub(MethodSpec method)
    {
        var writer = new CodeWriter();
        writer.Line(
            "// Each differencedSlope stands for the derivative of a call that ModelGen cannot see into. Replace it with the exact one."
        );
        JacobianUnit.WriteBody(writer, model, method);
        return LibraryNames.Resolve(writer.ToString(), _ => true, new HashSet<string>());
    }

    private IEnumerable<Diagnostic> UnobservedFields() =>
        (
            model.Sensors.Count == 0
                ? []
                : Observability.Unobserved(
                    methods[1].Trace.Body,
                    methods
                        .Skip(2)
                        .Where(method => method.Spec.Kind != Models.MethodKind.Proposal)
                        .Select(sensor => sensor.Trace.Body)
                )
        ).Select(field =>
            Diagnostic.Create(
                Rules.Unobserved,
                PlaceOf(model.State.Fields[field]),
                model.State.Fields[field].Name,
                model.Transition.Name
            )
        );

    private Location PlaceOf(FieldSpec field)
    {
        Member? member = access
            .LayoutOf(methods[0].Symbol.ReturnType)
            ?.Members.FirstOrDefault(each => each.Name == field.Name.Split('.', '[')[0]);
        return member?.Symbol.Place() is { SourceTree: { } tree } place && access.Compilation.ContainsSyntaxTree(tree)
            ? place
            : methods[0].Symbol.Place();
    }
}
