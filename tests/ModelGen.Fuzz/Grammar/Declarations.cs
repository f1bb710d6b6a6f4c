namespace ModelGen.Fuzz.Grammar;

/// <summary>Writes structs, classes and interfaces, and makes each available to the code that follows.</summary>
internal sealed class Declarations(World world)
{
    private DataType? contract;

    private Dice Dice => world.Dice;

    public string Interface()
    {
        contract = new DataType(world.Names.Type("IShape"), TypeForm.Interface);
        List<string> members = [InterfaceMember(contract, Dispatch.Abstract)];
        if (Dice.Chance(0.6))
        {
            members.Add(InterfaceMember(contract, Dispatch.Virtual));
        }

        if (world.Has(Features.Generics) && Dice.Chance(0.5))
        {
            members.Add(InterfaceMember(contract, Dispatch.StaticAbstract));
        }

        return $"public interface {contract} {{\n{string.Join("\n", members)}\n}}";
    }

    public string StructOrClass()
    {
        bool isClass = world.Has(Features.Classes) && Dice.Chance(0.75);
        DataType? parent = isClass ? world.AnyType(type => type is { Form: TypeForm.Class, IsSealed: false }) : null;
        bool mayImplement = parent is null && (contract is null || !world.Types.Contains(contract) || Dice.Chance(0.7));
        var type = new DataType(world.Names.Type(isClass ? "C" : "S"), isClass ? TypeForm.Class : TypeForm.Struct)
        {
            Base = parent,
            Interface = mayImplement ? contract : null,
            IsRecord = parent?.IsRecord ?? Dice.Chance(0.35),
            IsReadOnly = !isClass && Dice.Chance(0.2),
            IsSealed = isClass && Dice.Chance(0.2),
        };
        string text = Write(type, isModel: false);
        AddCompounds(type);
        return text;
    }

    /// <summary>Writes a type. A model's last members are written when all its others exist.</summary>
    public string Write(DataType type, bool isModel, Func<Members, string>? lastMembers = null)
    {
        var storage = new Storage(world, type, isModel);
        List<string> lines = storage.Write();
        if (!isModel)
        {
            world.Types.AddRange([type, type, type]);
        }

        if (type.Interface is not null && !world.Types.Contains(type.Interface))
        {
            world.Types.Add(type.Interface);
        }

        var members = new Members(world, type, isModel);
        lines.AddRange(members.Inherit());
        lines.AddRange(members.Implement());
        int fewest = lastMembers is null && type.Base is null && type.Interface is null ? 1 : 0;
        lines.AddRange(Enumerable.Range(0, Dice.Between(fewest, fewest + 1)).Select(_ => members.Any()));
        lines.Add(lastMembers?.Invoke(members) ?? "");

        string primary = type.Primary.Count > 0 ? $"({string.Join(", ", type.Primary)})" : "";
        string? parent = type.Base is null ? type.Interface?.Name : type.Base + storage.BaseArguments;
        string bases = parent is null ? "" : $" : {parent}";
        string keywords = Keywords(type, isPartial: lastMembers is not null);
        return $"public {keywords} {type}{primary}{bases} {{\n{string.Join("\n", lines)}\n}}";
    }

    /// <summary>Offers arrays of a type, and tuples that hold it.</summary>
    public void AddCompounds(DataType type)
    {
        if (world.Has(Features.Arrays) && Dice.Chance(0.25))
        {
            world.Types.Add(DataType.ArrayOf(type));
        }

        if (Dice.Chance(0.3))
        {
            string first = world.Names.Variable("Left");
            world.Types.Add(DataType.TupleOf(type, DataType.Real, first, world.Names.Variable("Right")));
        }
    }

    private static string Keywords(DataType type, bool isPartial)
    {
        string?[] words =
        [
            type.IsSealed ? "sealed" : null,
            type.IsReadOnly ? "readonly" : null,
            isPartial ? "partial" : null,
            type.IsRecord ? "record" : null,
            type.Form == TypeForm.Class ? "class" : "struct",
        ];
        return string.Join(" ", words.OfType<string>());
    }

    private string InterfaceMember(DataType owner, Dispatch dispatch)
    {
        string name = world.Names.Variable("F");
        bool isStatic = dispatch == Dispatch.StaticAbstract;
        Callable call = world.NewCallable(isStatic ? $"T.{name}(#args)" : $"#this.{name}(#args)");
        call = call with { Receiver = isStatic ? null : owner, Mutates = true };
        var member = new Signature(name, call, IsProperty: false, dispatch);
        owner.Inheritable.Add(member);
        if (isStatic)
        {
            return $"static abstract {call.ResultName} {name}({call.ParameterList});";
        }

        string text =
            dispatch == Dispatch.Abstract
                ? $"{call.ResultName} {name}({call.ParameterList});"
                : Members.Write("", name, member, world.ScopeOf(call).With("this", owner, Access.Value));
        world.Callables.Add(call);
        return text;
    }
}
