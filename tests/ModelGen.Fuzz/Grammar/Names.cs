namespace ModelGen.Fuzz.Grammar;

/// <summary>Names that are unique in a program. Hostile ones come from generated code or differ only in case.</summary>
internal sealed class Names(Dice dice, bool hostile)
{
    private static readonly string[] Variables = (
        "i block source target scratch stride scratchStride model engine now next t1 t2 t3 condition condition2 shared "
        + "failed fault part jacobian tile track lane gate reading result results nis status draw options count fields "
        + "index apply isOrdinary nextA dA_dA readValue @class @ref @double @in Run Length Source Predict Reset Mean "
        + "Value Count Fields Draws Run512 RunPortable Evaluate"
    ).Split(' ');

    private static readonly string[] Types = (
        "Vector Vector512 Block Tables LaneMath ScalarMath Require Gate At Signature KernelPlan IKernel Unsafe Shape "
        + "MoveKernel MoveFunction StateShape FilterException UpdateResult ModelMath PerTrack EkfEngine "
        + "Moments Vector128 StructLayout LayoutKind"
    ).Split(' ');

    private static readonly string[] Methods = "I At Step Dense Kernel Plan Function Shape Weigh".Split(' ');

    // The first names are those that every program spells out.
    private readonly List<string> taken = ["s", "u", "k", "n", "M", "T", "A", "B", "rate"];

    public string Variable(string stem) => Fresh(stem, Variables);

    public string Type(string stem) => Fresh(stem, Types);

    /// <summary>The name of an annotated method, from which the names of generated members are made.</summary>
    public string Method(string usual)
    {
        string name = hostile && dice.Chance(0.1) ? dice.Pick(Methods) : usual;
        return Take(name) ? name : Fresh(usual, Methods);
    }

    private string Fresh(string stem, string[] pool)
    {
        if (hostile && dice.Chance(0.6))
        {
            string name = dice.Chance(0.7) ? dice.Pick(pool) : OtherCase(dice.Pick(taken));
            if (Take(name))
            {
                return name;
            }
        }

        int number = taken.Count;
        while (!Take($"{stem}{number}"))
        {
            number++;
        }

        return taken[^1];
    }

    // "value" would clash with a setter's parameter.
    private bool Take(string name)
    {
        if (name == "value" || taken.Contains(name))
        {
            return false;
        }

        taken.Add(name);
        return true;
    }

    private static string OtherCase(string name)
    {
        char first = char.IsUpper(name[0]) ? char.ToLowerInvariant(name[0]) : char.ToUpperInvariant(name[0]);
        return first + name[1..];
    }
}
