using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using ModelGen.Generator.Analysis;
using ModelGen.Generator.Diagnostics;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;
using ModelGen.Generator.Reading;
using ModelGen.Generator.Reading.Interpreting;

namespace ModelGen.Generator.Admission;

/// <summary>Finds the warnings and hints for a model that compiles.</summary>
/// <param name="model">The model.</param>
/// <param name="jacobianStub">Gives the C# from which a user can start a method's Jacobian.</param>
internal sealed class Advice(ReadModel model, Func<MethodSpec, string> jacobianStub)
{
    public IEnumerable<Diagnostic> Find() =>
        [
            .. model.Methods.SelectMany(OpaqueCalls),
            .. model.Methods.SelectMany(Allocations),
            .. model.Methods.SelectMany(UnusedDraws),
            .. UnobservedFields(),
            .. PlainQuaternions(),
            .. SharedInputs(),
        ];

    private static IEnumerable<Diagnostic> UnusedDraws(ReadMethod method)
    {
        IEnumerable<Node> used = Walk.Find(Op.Draw, method.Trace.Body.Outputs);
        IEnumerable<Location> unused = method.Trace.Draws.Except(used.Select(draw => method.PlaceOf(draw.Index)));
        return unused.Select(place => Diagnostic.Create(Rules.UnusedDraw, place, method.Spec.Name));
    }

    private static IEnumerable<Diagnostic> Allocations(ReadMethod method)
    {
        HashSet<Node> used = [.. new Walk(method.Trace.Body.Roots).Nodes];
        return method
            .Trace.OpaqueCalls.Where(call => call.Allocates && used.Contains(call.Node))
            .GroupBy(
                call => call.Location,
                (place, calls) => Diagnostic.Create(Rules.Allocation, place, method.Spec.Name, calls.First().Name)
            );
    }

    // A call on parameters and inputs alone runs once a step as plain C#, and needs no warning.
    private static OpaqueCall[] VaryingCalls(ReadMethod method)
    {
        var walk = new Walk(method.Trace.Body.Roots);
        HashSet<Node> varying = walk.Dependents(node => node.Op == Op.State || node.Op == Op.Draw);
        bool Varies(OpaqueCall call) => varying.Contains(call.Node) && call.Node.Args.Skip(1).Any(varying.Contains);
        return [.. method.Trace.OpaqueCalls.Where(Varies).GroupBy(call => call.Location, (_, calls) => calls.First())];
    }

    private IEnumerable<Diagnostic> OpaqueCalls(ReadMethod method)
    {
        MethodSpec spec = method.Spec;
        OpaqueCall[] calls = VaryingCalls(method);
        if (calls.Length == 0 || spec.UserJacobian is not null)
        {
            return [];
        }

        string orJacobian = spec.HasJacobian ? $", or write {spec.Name}Jacobian" : "";
        ImmutableDictionary<string, string?> fix = ImmutableDictionary<string, string?>.Empty;
        if (spec.HasJacobian)
        {
            fix = fix.Add(FixKeys.Member, jacobianStub(spec));
        }

        return calls.Select(call =>
            Diagnostic.Create(
                Rules.OpaqueCall,
                call.Location,
                [method.Place],
                fix,
                spec.Name,
                call.Name,
                call.Reason,
                call.Remedy + orJacobian
            )
        );
    }

    private IEnumerable<Diagnostic> UnobservedFields()
    {
        if (!model.Sensors.Any())
        {
            return [];
        }

        IEnumerable<Body> sensors = model.Sensors.Select(sensor => sensor.Trace.Body);
        return Observability
            .Unobserved(model.Transition.Trace.Body, sensors)
            .Select(index => model.Spec.State.Fields[index])
            .Select(field =>
                Diagnostic.Create(Rules.Unobserved, PlaceOf(field), field.Name, model.Transition.Spec.Name)
            );
    }

    private IEnumerable<Diagnostic> PlainQuaternions()
    {
        bool HoldsQuaternion(ITypeSymbol type) =>
            type.PlainName() == "System.Numerics.Quaternion"
            || model.Access.LayoutOf(type)?.Members.Any(member => HoldsQuaternion(member.Type)) == true;
        ITypeSymbol state = model.Initial.Symbol.ReturnType;
        Member? holder = model.Access.LayoutOf(state)?.Members.FirstOrDefault(member => HoldsQuaternion(member.Type));
        Location place = model.Access.OwnPlaceOf(holder?.Symbol) ?? model.Initial.Place;
        return HoldsQuaternion(state) ? [Diagnostic.Create(Rules.PlainQuaternion, place, state.ShortName())] : [];
    }

    private IEnumerable<Diagnostic> SharedInputs() =>
        from method in model.Spec.Timeline is null ? [] : model.Sensors.Prepend(model.Transition)
        from input in method.Symbol.Parameters
        where !input.Type.IsNoise() && TimelineReader.MayChangeLater(input.Type)
        select Diagnostic.Create(Rules.SharedInput, input.Place(), input.Name, input.Type.ShortName());

    private Location PlaceOf(FieldSpec field)
    {
        string outermost = field.Name.Split('.', '[')[0];
        Layout? state = model.Access.LayoutOf(model.Initial.Symbol.ReturnType);
        Member? member = state?.Members.FirstOrDefault(each => each.Name == outermost);
        return model.Access.OwnPlaceOf(member?.Symbol) ?? model.Initial.Place;
    }
}
