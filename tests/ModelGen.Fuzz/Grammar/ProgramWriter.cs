using System.Globalization;

namespace ModelGen.Fuzz.Grammar;

/// <summary>Writes the whole program of a seed: some types and helpers, and a model M that uses them.</summary>
internal sealed class ProgramWriter
{
    public const string GaussianFilters = "Filters.Ekf | Filters.SquareRootEkf | Filters.Information | Filters.Ukf";

    /// <summary>The sensor of a program that has those filters.</summary>
    public const string FamilySensor = "Survey";

    /// <summary>The standard deviation that it adds to the result of a random transition.</summary>
    public const double FamilyNoise = 0.5;

    // One seed in so many has every Gaussian filter, is a coupled model, or is a rotating one.
    private const int FamilyPeriod = 7;
    private const int CoupledPeriod = 25;
    private const int RotatingPeriod = 47;

    private const string Inputs = "State s, double u, int k, Noise n";

    private static readonly (Features Feature, double Share)[] Shares =
    [
        (Features.Classes, 0.3),
        (Features.Interfaces, 0.25),
        (Features.Arrays, 0.5),
        (Features.Delegates, 0.25),
        (Features.Nullables, 0.2),
        (Features.OtherIntegers, 0.15),
        (Features.RefReturns, 0.2),
        (Features.Operators, 0.3),
        (Features.Extensions, 0.3),
        (Features.Generics, 0.3),
        (Features.ModelBase, 0.3),
        (Features.HostileNames, 0.3),
        (Features.Hazards, 0.25),
        (Features.Refusable, 0.03),
    ];

    // Odd and even, and on both sides of each size at which the generator turns to other algebra.
    private static readonly int[] CoupledSizes = [5, 3, 8, 1, 13, 4, 9, 2, 6, 12, 7, 20, 10];

    private static readonly string[] Refusable =
    [
        "try { $r = $R; } finally { $r += 1; }",
        "if ($B) goto $x; $r += 1; $x: ;",
        "var $x = new List<double> { $R }; $x.Add($R); $r += $x[1];",
        "var $x = new double[1 + (k & 3)]; $x[0] = $R; $r += $x[0] + $x.Length;",
        "if (new[] { $R, $R } is [> 0.0171, var $x]) $r += $x;",
        "lock (this) { $r += 1; }",
    ];

    private readonly Dice dice;
    private readonly World world;
    private readonly Subject subject;
    private readonly bool hasFamily;

    private ProgramWriter(int seed)
    {
        dice = new Dice(seed);
        subject = dice.Between(0, 9) switch
        {
            0 => Subject.RandomTransition,
            1 or 2 => Subject.Sensor,
            _ => Subject.Transition,
        };

        hasFamily = subject == Subject.Transition && seed % FamilyPeriod == 0;
        Features features = Shares
            .Where(each => dice.Chance(each.Share))
            .Aggregate(Features.None, (all, each) => all | each.Feature);

        // Samples cannot settle whether a rare draw throws.
        world = new World(dice, subject == Subject.Transition ? features : features & ~Features.Hazards);
    }

    private enum Subject
    {
        Transition,
        RandomTransition,
        Sensor,
    }

    public static string Write(int seed) =>
        $$"""
            using System;
            using System.Collections.Generic;
            using System.Linq;
            using ModelGen;
            using ModelGen.Geometry;
            using State = (double A, double B);

            namespace Seed{{seed}};

            {{TypesOf(seed)}}
            """;

    private static string TypesOf(int seed) =>
        seed switch
        {
            _ when seed % CoupledPeriod == 0 => CoupledModel.Write(
                seed,
                CoupledSizes[Math.Abs(seed / CoupledPeriod) % CoupledSizes.Length]
            ),
            _ when seed % RotatingPeriod == 0 => new RotatingModel(seed).Write(),
            _ => string.Join("\n\n", new ProgramWriter(seed).Types()),
        };

    private IEnumerable<string> Types()
    {
        var declarations = new Declarations(world);
        if (world.Has(Features.OtherIntegers))
        {
            yield return "public enum Mode { Off, Low, High }";
        }

        declarations.AddCompounds(world.AnyType());
        if (world.Has(Features.Interfaces))
        {
            yield return declarations.Interface();
        }

        int count = world.Has(Features.Classes) ? 2 : dice.Pick(1, 1, 2);
        for (int i = 0; i < count; i++)
        {
            yield return declarations.StructOrClass();
        }

        yield return new Helpers(world).Write(dice.Between(1, 2));

        DataType? parent = null;
        if (world.Has(Features.ModelBase))
        {
            parent = new DataType(world.Names.Type("Base"), TypeForm.Class);
            yield return declarations.Write(parent, isModel: true);
        }

        var model = new DataType("M", TypeForm.Class) { Base = parent, IsSealed = dice.Chance(0.6) };
        yield return $"[StateSpaceModel({Filters()})]\n{declarations.Write(model, isModel: true, Methods)}";
    }

    // Each filter costs time to generate and compile, and the bank shares most of its code with the other two.
    private string Filters() =>
        subject == Subject.Transition
            ? (hasFamily ? GaussianFilters : "Filters.Ekf")
                + " | Filters.Particle"
                + dice.Maybe(0.25, " | Filters.EkfBank")
            : "Filters.Particle";

    private string Methods(Members members)
    {
        Scope inside = members.Inside(new Callable("", null, []) { Rank = world.NextRank() });
        Scope scope = new Scope(world, inside.Rank, Size: subject == Subject.Transition ? 36 : 20)
        {
            Variables = inside.Variables,
        };
        scope = scope.With("s", DataType.State).With("u", DataType.Real).With("k", DataType.Int);

        string start = $"[Initial] public State {world.Names.Method("Start")}(Noise n) => (0, 0);";
        string name = world.Names.Method("Move");
        string move = $"[Transition] public State {name}({Inputs})";
        return subject == Subject.Sensor
            ? $"{start}\n{move} => s;\n{Sensor(scope)}"
            : $"{start}\n{move} {Transition(scope)}\n{(hasFamily ? SensorOf(name) : "")}";
    }

    private static string SensorOf(string transition) =>
        string.Create(
            CultureInfo.InvariantCulture,
            $$"""
            [Measurement] public State {{FamilySensor}}({{Inputs}})
            {
                State moved = this.{{transition}}(s, u, k, Noise.None);
                return (n.Normal(moved.A, {{FamilyNoise}}), n.Normal(moved.B, {{FamilyNoise}}));
            }
            """
        );

    private string Transition(Scope scope)
    {
        Draws exact = dice.Chance(0.3) ? Draws.Exact : Draws.None;
        Draws draws = subject == Subject.RandomTransition ? Draws.Random : exact;
        var body = new Statements(scope with { Result = DataType.State, Draws = draws });
        if (draws == Draws.Random)
        {
            body.Add("double rate = s.A;");
        }

        AddWork(body, dice.Between(3, 6));
        string total = body.AddDigest(limit: 14);
        string other = draws == Draws.Random ? body.Scope.Draw() : body.Scope.Fill("$R");
        body.Add($"return ({total}, {other});");
        return body.ToString();
    }

    private string Sensor(Scope scope)
    {
        var body = new Statements(scope);
        AddWork(body, dice.Between(0, 2));
        DataType type = dice.Pick(DataType.Real, DataType.Real, DataType.Bool, DataType.Int);
        body.Add($"return {body.Scope.Deeper.Reading(type, depth: 2)};");
        return $"[Measurement] public {type} {world.Names.Method("Sense")}({Inputs}) {body}";
    }

    private void AddWork(Statements body, int statements)
    {
        body.AddLocal(world.AnyType(type => type.Form is TypeForm.Struct or TypeForm.Class)!);
        body.AddLocal(world.AnyType());
        body.AddAny(statements);
        if (world.Has(Features.Refusable))
        {
            body.Add(
                dice.Try(new(1, () => ModelWrite(body.Scope)), new(1, () => body.Scope.Fill(dice.Pick(Refusable))))!
            );
        }
    }

    // The value is read back, so a write that the compiler drops or sends to a copy shows.
    private string? ModelWrite(Scope scope)
    {
        var thawed = new Place("this", scope.Variables[0].Type, Access.Value);
        Place? target = dice.PickOrNull(
            thawed.WithParts(scope.Rank).Where(place => place.Type == DataType.Real && place.IsAssignable)
        );
        string? text = target?.Text.Replace("$i", "1", StringComparison.Ordinal);
        return text is null ? null : $"{text} = s.A; s.B += {text};";
    }
}
