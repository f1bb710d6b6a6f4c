using ModelGen.Generator.Graphs;
using ModelGen.Generator.Members;

namespace ModelGen.Generator.Printing;

/// <summary>Spells types and their members.</summary>
internal sealed class MemberPrinter(CodeWriter writer)
{
    public const string Optimized = "[§MethodImpl(§MethodImplOptions.AggressiveOptimization)]";

    private const string OutOfLine = "[§MethodImpl(§MethodImplOptions.NoInlining)]";

    private static readonly string Version = typeof(MemberPrinter).Assembly.GetName().Version.ToString(3);

    /// <param name="members">What to write.</param>
    /// <param name="typeName">The generated type that holds them; null for the model itself.</param>
    public void Write(IEnumerable<Member> members, string? typeName = null)
    {
        Member? previous = null;
        foreach (Member member in members)
        {
            if (!(previous is Field && member is Field { Summary: null }))
            {
                writer.Gap();
            }

            WriteSummary(member);
            Write(member, typeName);
            previous = member;
        }
    }

    private static string Words(params string[] words) => string.Join(" ", words.Where(word => word.Length > 0));

    private static string List(IEnumerable<Parameter> parameters) => $"({string.Join(", ", parameters.Select(Spell))})";

    private static string Spell(Parameter parameter)
    {
        string passing = parameter.Passing switch
        {
            Passing.In => "in",
            Passing.Ref => "ref",
            Passing.Params => "params",
            _ => "",
        };
        return Words(passing, parameter.Variable.Type, parameter.Variable.Name, Initializer(parameter.Default));
    }

    private static string Initializer(Expression? value) => value is null ? "" : "= " + StepPrinter.TextOf(value);

    private void WriteSummary(Member member)
    {
        if (member.InheritsSummary)
        {
            writer.Write("/// <inheritdoc/>");
        }
        else if (member.Summary?.Split('\n') is [var only])
        {
            writer.Write($"/// <summary>{only}</summary>");
        }
        else if (member.Summary is { } text)
        {
            writer.Write(["/// <summary>", .. text.Split('\n').Select(line => "/// " + line), "/// </summary>"]);
        }
    }

    private void Write(Member member, string? typeName)
    {
        switch (member)
        {
            case TypeDeclaration type:
                WriteType(type, isInModel: typeName is null);
                break;
            case Field field:
                WriteField(field);
                break;
            case Constructor constructor:
                WriteConstructor(constructor, typeName!);
                break;
            case Method method:
                WriteMethod(method);
                break;
            case Kernel kernel:
                new KernelPrinter(kernel, writer).Write();
                break;
            case Verbatim verbatim:
                writer.Write(verbatim.Code);
                break;
        }
    }

    private void WriteType(TypeDeclaration type, bool isInModel)
    {
        if (isInModel)
        {
            writer.Write($"[§GeneratedCode(\"ModelGen\", \"{Version}\")]");
        }

        writer.Write(type.Attributes.Select(attribute => $"[{StepPrinter.TextOf(attribute)}]"));
        string form = type.Form switch
        {
            TypeForm.SealedClass => "sealed class",
            TypeForm.StaticClass => "static class",
            TypeForm.Interface => "interface",
            TypeForm.Struct => "struct",
            TypeForm.RefStruct => "ref struct",
            _ => "readonly ref struct",
        };
        string parameters = type.Parameters.Count == 0 ? "" : List(type.Parameters);
        string bases = type.Bases.Count == 0 ? "" : ": " + string.Join(", ", type.Bases);
        using (writer.Block(Words(type.Access, form, type.Name + parameters, bases)))
        {
            Write(type.Members, type.Name);
        }
    }

    private void WriteField(Field field)
    {
        string form = field.Form switch
        {
            FieldForm.Constant => "const",
            FieldForm.Mutable => "",
            FieldForm.StaticReadOnly => "static readonly",
            _ => "readonly",
        };
        writer.Write(Words(field.Access, form, field.Type, field.Name, Initializer(field.Value)) + ";");
    }

    private void WriteConstructor(Constructor constructor, string typeName)
    {
        var chain = new Invocation(new Symbol(constructor.ChainsToBase ? "base" : "this"), constructor.Arguments);
        string header = $"{constructor.Access} {typeName}{List(constructor.Parameters)}";
        WriteBody($"{header}\n    : {StepPrinter.TextOf(chain)}", constructor.Body);
    }

    private void WriteMethod(Method method)
    {
        if (method.Jit != Jit.Default)
        {
            writer.Write(method.Jit == Jit.Optimized ? Optimized : OutOfLine);
        }

        string form = method.Form switch
        {
            MethodForm.Static => "static",
            MethodForm.Override => "override",
            MethodForm.Partial => "partial",
            _ => "",
        };
        string access = method.Interface is null ? method.Access : "";
        string name = method.Interface is null ? method.Name : $"{method.Interface}.{method.Name}";
        string header = Words(access, form, method.ReturnType, name + List(method.Parameters));
        if (method.Body is null)
        {
            writer.Write(header + ";");
        }
        else
        {
            WriteBody(header, method.Body);
        }
    }

    private void WriteBody(string header, Routine body)
    {
        Code? Given(Node node) => body.SourceOf(node) is { } source ? Code.Foreign(StepPrinter.TextOf(source)) : null;
        Step[] steps = [.. body.Statements.Select(StepPrinter.StepOf)];
        using (writer.Block(header))
        {
            writer.Write(BodyPrinter.Print(steps, Given, body.Names.Copy(), body.Variables, spills: body.Spills));
        }
    }
}
