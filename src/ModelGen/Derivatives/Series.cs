using System.Runtime.CompilerServices;

namespace ModelGen;

/// <summary>
/// How a value behaves at a distance t along a ray, as t falls to 0: c₁ t^p₁ + c₂ t^p₂ + … + O(t^Order). The powers
/// rise, and may be negative or fractional, so 0 / 0 and √(t²) come out exactly.
/// </summary>
internal struct Series
{
    /// <summary>Room for a value and a slope, which is all that a regular point needs.</summary>
    public const int FewestTerms = 2;

    /// <summary>Room for a slope to survive a division by t⁶.</summary>
    public const int MostTerms = 8;

    // Powers are sums of a few fractions such as ⅓, so closer ones differ only by rounding.
    private const double SamePower = 1e-9;

    private Terms terms;

    /// <summary>Starts a series of no terms.</summary>
    public Series(int room, double order = double.PositiveInfinity)
    {
        Room = room;
        Order = order;
    }

    /// <summary>A function outside its domain, or one that no such series describes.</summary>
    public static Series Undefined => new(FewestTerms) { IsUndefined = true };

    public int Count { get; private set; }

    /// <summary>How many terms it keeps.</summary>
    public int Room { get; }

    /// <summary>The lowest power whose coefficient is not known.</summary>
    public double Order { get; private set; }

    public bool IsUndefined { get; private init; }

    /// <summary>The lowest power that may be present.</summary>
    public readonly double LowestPower => Count > 0 ? terms[0].Power : Order;

    public readonly bool IsConstant =>
        double.IsPositiveInfinity(Order) && (Count == 0 || (Count == 1 && terms[0].Power == 0));

    /// <summary>The first term that can be told from 0; with none, a term of 0.</summary>
    public readonly Term Leading
    {
        get
        {
            for (int i = 0; i < Count; i++)
            {
                if (terms[i].Coefficient.IsSignificant)
                {
                    return terms[i];
                }
            }

            return new Term(Order, default);
        }
    }

    /// <summary>What it tends to.</summary>
    public readonly Estimate Limit
    {
        get
        {
            if (IsUndefined)
            {
                return Estimate.None;
            }

            if (LowestPower < 0 && Leading is { Power: < 0 } pole)
            {
                return Estimate.Exact(pole.Coefficient.Value * double.PositiveInfinity);
            }

            return CoefficientOf(0);
        }
    }

    /// <summary>Its slope in t, which exists if nothing changes faster than t.</summary>
    public readonly Estimate Slope => Limit.Exists && Change.Leading.Power >= 1 ? CoefficientOf(1) : Estimate.None;

    /// <summary>The terms that vanish with t.</summary>
    public readonly Series Change => Above(0);

    public readonly Term this[int index] => terms[index];

    public static Series operator +(in Series a, in Series b)
    {
        if (a.IsUndefined || b.IsUndefined)
        {
            return Undefined;
        }

        var sum = new Series(Math.Max(a.Room, b.Room), Math.Min(a.Order, b.Order));
        for (int i = 0; i < a.Count; i++)
        {
            sum.Add(a[i].Power, a[i].Coefficient);
        }

        for (int i = 0; i < b.Count; i++)
        {
            sum.Add(b[i].Power, b[i].Coefficient);
        }

        return sum;
    }

    public static Series operator -(in Series a)
    {
        Series opposite = a;
        for (int i = 0; i < a.Count; i++)
        {
            opposite.terms[i] = new Term(a[i].Power, -a[i].Coefficient);
        }

        return opposite;
    }

    public static Series operator -(in Series a, in Series b) => a + -b;

    public static Series operator *(in Series a, in Series b)
    {
        if (a.IsUndefined || b.IsUndefined)
        {
            return Undefined;
        }

        double order = Math.Min(a.Order + b.LowestPower, b.Order + a.LowestPower);
        var product = new Series(Math.Max(a.Room, b.Room), order);
        for (int i = 0; i < a.Count; i++)
        {
            for (int j = 0; j < b.Count && a[i].Power + b[j].Power < product.Order; j++)
            {
                product.Add(a[i].Power + b[j].Power, a[i].Coefficient * b[j].Coefficient);
            }
        }

        return product;
    }

    public static Series Of(double constant) => Of(Estimate.Exact(constant));

    /// <summary>A series of one term.</summary>
    public static Series Of(Estimate coefficient, double power = 0, int room = FewestTerms)
    {
        if (double.IsNaN(coefficient.Value))
        {
            return Undefined;
        }

        var series = new Series(room);
        series.Add(power, coefficient);
        return series;
    }

    /// <summary>The terms beyond a power.</summary>
    public readonly Series Above(double power)
    {
        var rest = new Series(Room, Order) { IsUndefined = IsUndefined };
        for (int i = 0; i < Count; i++)
        {
            if (terms[i].Power > power)
            {
                rest.Add(terms[i].Power, terms[i].Coefficient);
            }
        }

        return rest;
    }

    /// <summary>The same change, from another limit.</summary>
    public readonly Series From(Estimate limit) => Of(limit) + Change;

    public readonly Estimate CoefficientOf(double power)
    {
        for (int i = 0; i < Count; i++)
        {
            if (Math.Abs(terms[i].Power - power) <= SamePower)
            {
                return terms[i].Coefficient;
            }
        }

        return power < Order - SamePower ? default : Estimate.None;
    }

    private void Add(double power, Estimate coefficient)
    {
        if (power >= Order - SamePower || coefficient is { Value: 0, Error: 0 })
        {
            return;
        }

        double whole = Math.Round(power);
        power = Math.Abs(power - whole) <= SamePower ? whole : power;
        int place = 0;
        while (place < Count && terms[place].Power < power - SamePower)
        {
            place++;
        }

        if (place < Count && terms[place].Power <= power + SamePower)
        {
            terms[place] = new Term(terms[place].Power, terms[place].Coefficient + coefficient);
        }
        else
        {
            Insert(place, new Term(power, coefficient));
        }
    }

    // When there is no room, the highest power gives way and becomes the order.
    private void Insert(int place, Term term)
    {
        if (place == Room)
        {
            Order = term.Power;
            return;
        }

        if (Count == Room)
        {
            Count--;
            Order = terms[Count].Power;
        }

        for (int i = Count; i > place; i--)
        {
            terms[i] = terms[i - 1];
        }

        terms[place] = term;
        Count++;
    }

    [InlineArray(MostTerms)]
    private struct Terms
    {
        private Term first;
    }
}

/// <summary>A coefficient times a power of t.</summary>
internal readonly record struct Term(double Power, Estimate Coefficient);
