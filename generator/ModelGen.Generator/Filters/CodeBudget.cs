using ModelGen.Generator.Models;

namespace ModelGen.Generator.Filters;

/// <summary>A kind of straight-line algebra.</summary>
/// <param name="Filters">The filters that use it.</param>
/// <param name="BytesPerProduct">As measured, with all the copies of a step, such as a bank's two widths.</param>
internal sealed record AlgebraKind(FilterKinds Filters, int BytesPerProduct)
{
    public static AlgebraKind Ekf { get; } = new(FilterKinds.Ekf, 250);

    public static AlgebraKind Bank { get; } = new(FilterKinds.EkfBank | FilterKinds.Tracker, 330);

    public static AlgebraKind Factor { get; } = new(FilterKinds.SquareRootEkf | FilterKinds.Information, 110);

    public static AlgebraKind Unscented { get; } = new(FilterKinds.Ukf, 150);

    public static AlgebraKind[] All { get; } = [Ekf, Bank, Factor, Unscented];
}

/// <summary>
/// Limits how much straight-line algebra a whole model gets, since each megabyte of it costs a build about four seconds
/// of processor time and 60 MB. A step that does not fit runs as loops.
/// </summary>
internal sealed class CodeBudget
{
    private const long MostBytes = 7_000_000;

    private readonly HashSet<(AlgebraKind Kind, string Method)> refused = [];

    /// <param name="model">The model.</param>
    /// <param name="products">About how many products a step has, or 0 if it is never written out.</param>
    public CodeBudget(ModelSpec model, Func<AlgebraKind, MethodSpec, long> products)
    {
        // The transition runs at every step. Of the sensors, the smallest gain most from being written out.
        var steps =
            from kind in AlgebraKind.All
            where (kind.Filters & model.Filters) != 0
            from method in model.Sensors.Prepend(model.Transition)
            let size = products(kind, method)
            orderby method.IsSensor, size
            select (kind, method.Name, kind.BytesPerProduct * size);

        long left = MostBytes;
        foreach ((AlgebraKind kind, string method, long bytes) in steps)
        {
            if (bytes <= left)
            {
                left -= bytes;
            }
            else
            {
                refused.Add((kind, method));
            }
        }
    }

    public bool Allows(AlgebraKind kind, MethodSpec method) => !refused.Contains((kind, method.Name));
}
