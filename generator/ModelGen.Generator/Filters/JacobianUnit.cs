using ModelGen.Generator.Analysis;
using ModelGen.Generator.Graphs;
using ModelGen.Generator.Models;
using ModelGen.Generator.Printing;

namespace ModelGen.Generator.Filters;

/// <summary>Writes each method's Jacobian, or only its declaration if the user has written the body, and its check.</summary>
internal static class JacobianUnit
{
    public static void Write(CodeWriter writer, ModelSpec model, MethodSpec method)
    {
        writer.Summary(
            $"The Jacobian of <c>{method.Name}</c> in the state, with each draw at its mean: {method.Output.Count} × {model.State.Count}, row-major."
        );
        if (method.UserJacobian is { } user)
        {
            writer.Line(user.Declaration + ";");
        }
        else
        {
            writer.Line(new Header(model, method).Text + ";");
            writer.Gap();
            WriteBody(writer, model, method);
        }

        WriteCheck(writer, model, method);
    }

    /// <summary>The derived Jacobian, which is also the stub that a user starts from.</summary>
    public static void WriteBody(CodeWriter writer, ModelSpec model, MethodSpec method)
    {
        var header = new Header(model, method);
        Body body = method.Body.Thaw();
        Linearized linearized = Linearized.WithoutNoise(body, Linearized.StateOf(body.Graph, model.State));
        Routine routine = CallSite.ThrowIfAny(new Routine(), linearized.Checks.Where(check => check.Fault.IsFatal));
        SupportUnit.Assign(routine, header.Jacobian, linearized.Jacobian, (row, column) =>
            $"d {method.Output.Fields[row].Name} / d {model.State.Fields[column].Name}"
        );
        using (writer.Block(header.Text))
        {
            writer.Line($"§Require.Cleared({header.Jacobian}, {method.Output.Count * model.State.Count});");
            header.Site.Write(writer, routine, "this", node =>
                Template.Fill(model.State.Fields[node.Index].Read, header.State)
            );
        }
    }

    private static void WriteCheck(CodeWriter writer, ModelSpec model, MethodSpec method)
    {
        var header = new Header(model, method);
        string check = header.Site.Names.Take("check"),
            result = header.Site.Names.Take("result");
        bool hasFloat = model.State.Fields.Concat(method.Output.Fields).Any(field => field.Kind == FieldKind.Float);
        string state = CallSite.List(model.State.Fields.Select(field => Template.Fill(field.Read, header.State)));
        string[] jacobianArguments = ["this", header.State, $"{check}.Jacobian"],
            callArguments = ["this", $"{SupportUnit.State}.Build({check}.State)"];
        writer.Summary(
            $"Compares <c>{method.Name}Jacobian</c> with finite differences of <c>{method.Name}</c>, and names any wrong entry."
        );
        using (writer.Block($"{method.Accessibility} §JacobianReport Check{method.Name}Jacobian({header.Parameters})"))
        {
            writer.Line(
                $"var {check} = new §JacobianCheck({header.Site.Signature}, {SupportUnit.SignatureOf(model.Initial)}, singlePrecision: {(hasFloat ? "true" : "false")}, {state});"
            );
            writer.Line(
                method.UserJacobian is { } user
                    ? Template.Fill(user.Call, i => jacobianArguments[i]) + ";"
                    : $"this.{method.Name}Jacobian({CallSite.List([header.State], header.Site.InputNames, [jacobianArguments[2]])});"
            );
            using (writer.Block($"while ({check}.MoveNext())"))
            {
                writer.Line($"var {result} = {Template.Fill(method.Call, i => callArguments[i])};");
                writer.Line(
                    $"{check}.Record({CallSite.List(method.Output.Fields.Select(field => Template.Fill(field.Read, result)))});"
                );
            }

            writer.Gap();
            writer.Line($"return {check}.Report();");
        }
    }

    private sealed class Header
    {
        public Header(ModelSpec model, MethodSpec method)
        {
            Site = new CallSite(method);
            State = Site.Names.Take(method.StateName);
            Jacobian = Site.Span("jacobian");
            Parameters = CallSite.List([$"{model.State.TypeName} {State}"], Site.InputDeclarations);
            Text = $"{method.Accessibility} partial void {method.Name}Jacobian({Parameters}, §Span<double> {Jacobian})";
        }

        public CallSite Site { get; }

        public string State { get; }

        public string Jacobian { get; }

        public string Parameters { get; }

        public string Text { get; }
    }
}
