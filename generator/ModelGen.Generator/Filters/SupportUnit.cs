using ModelGen.Generator.Members;
using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>Declares the private class that describes a model to the runtime.</summary>
internal static class SupportUnit
{
    private const string DescribeState = "Describe";

    public static IEnumerable<Member> Declare(Support support, GaussianModel gaussian)
    {
        ModelSpec model = support.Model;
        FunctionUnit? functions = FilterSpec.In(model.Filters).Any(filter => filter.IsGaussian)
            ? new FunctionUnit(support, gaussian)
            : null;
        var equations = new EquationsUnit(support, gaussian);
        Member[] members =
        [
            new Field(
                FieldForm.StaticReadOnly,
                support.ShapeField,
                support.ShapeClass,
                new Creation(support.ShapeClass)
            ),
            .. model.Methods.Select(method => Signature(support, method, functions, equations)),
            .. model.Helpers.Select(helper => new Verbatim(helper)),
            Shape(support),
            .. functions is null ? [] : model.Methods.Select(functions.Declare),
            .. equations.Members,
            .. model.Methods.SelectMany(method => TapeUnit.Declare(support, gaussian, method)),
            .. model.Methods.Select(method => AuditUnit.DeclarePlain(support, method)),
            .. BatchUnit.DeclareShared(support),
            .. model.Sensors.Where(ForecastSite.Suits).Select(sensor => ForecastSite.DeclareBuilder(support, sensor)),
        ];
        var type = new TypeDeclaration(TypeForm.StaticClass, support.Name, members)
        {
            Access = Accesses.Private,
            Summary = "Describes the model to the runtime.",
        };
        return [.. model.ParameterProperties.Select(property => new Verbatim(property)), type];
    }

    private static Field Signature(Support support, MethodSpec method, FunctionUnit? functions, EquationsUnit equations)
    {
        Expression[] outputs = method.Kind switch
        {
            MethodKind.LogLikelihood => [],
            MethodKind.Measurement => [.. method.Output.Fields.Select(Describe)],
            _ => [new Symbol(support.ShapeClass).Call(DescribeState)],
        };
        IEnumerable<FieldSpec> fields = support.Model.State.Fields.Concat(method.Output.Fields);
        Labelled[] floats = fields.Any(field => field.Kind == FieldKind.Float) ? [new("HasFloats", true)] : [];
        string type = Types.Library("Signature");
        var value = new Creation(type, [new Literal(method.Name), .. outputs])
        {
            Properties = [.. functions?.DrawCounts(method) ?? [], .. floats, .. equations.Declare(method)],
        };
        return new Field(FieldForm.StaticReadOnly, support.SignatureField(method), type, value);
    }

    public static Expression Describe(FieldSpec field)
    {
        List<Expression> arguments = [new Literal(field.Name)];
        if (field.IsAngle || field.IsDiscrete)
        {
            arguments.Add(new Labelled("isAngle", field.IsAngle));
        }

        arguments.AddRange(field.Values.Select(each => new Pair(each.Value, new Literal(each.Name))));
        Labelled[] axis = field.RotationAxis is int number ? [new("RotationAxis", number)] : [];
        Labelled[] count = field.IsCount ? [new("IsCount", true)] : [];
        Labelled[] bounds = field.IsBounded
            ? [new("Min", new Literal(field.Min)), new("Max", new Literal(field.Max))]
            : [];
        return new Creation(Types.Library("FieldDescription"), [.. arguments])
        {
            Properties = [.. axis, .. count, .. bounds],
        };
    }

    private static TypeDeclaration Shape(Support support)
    {
        ShapeSpec state = support.Model.State;
        var constructor = new Constructor(
            [],
            ChainsToBase: true,
            [new Invocation(new Symbol(DescribeState))],
            Routine.Of()
        );
        var describe = new Method(DescribeState, Types.ArrayOf(Types.Library("FieldDescription")))
        {
            Form = MethodForm.Static,
            Body = Routine.Of(new Return(new Collection([.. state.Fields.Select(Describe)]))),
        };

        var numbers = new Variable("fields", Types.ReadOnlySpan);
        var build = new Method("Build", state.TypeName, numbers)
        {
            Form = MethodForm.Override,
            Body = Routine.Of(new Return(new Filled(state.Build, [.. state.Fields.Select((_, i) => numbers[i])]))),
        };

        var value = new Variable("value", state.TypeName);
        var target = new Variable("fields", Types.Span);
        var split = new Method("Split", Types.Void, value, target)
        {
            Form = MethodForm.Override,
            Body = Routine.Of(state.Fields.Select((field, i) => new Assign(target[i], value.Read(field)))),
        };

        return new TypeDeclaration(TypeForm.SealedClass, support.ShapeClass, [constructor, describe, build, split])
        {
            Bases = [Types.Library("Shape", state.TypeName)],
        };
    }
}
