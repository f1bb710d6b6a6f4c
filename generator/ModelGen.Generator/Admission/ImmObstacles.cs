using ModelGen.Generator.Analysis;
using ModelGen.Generator.Reading;

namespace ModelGen.Generator.Admission;

/// <summary>Finds what keeps a model from being split into modes that each have a Gaussian filter.</summary>
internal static class ImmObstacles
{
    public static Obstacle? Find(ReadModel model)
    {
        var modes = new Modes(model.Spec.State);
        if (WhyNoModes(modes) is { } reason)
        {
            return new Obstacle(model.Initial.Place, reason);
        }

        if (model.Steps.FirstOrDefault(method => method.Spec.UserJacobian is not null) is { } method)
        {
            string name = method.Spec.Name;
            return new Obstacle(method.Place, $"each mode of '{name}' has its own slopes. Remove '{name}Jacobian'");
        }

        return ToRoutes(modes, model.Initial) ?? ToRoutes(modes, model.Transition);
    }

    private static string? WhyNoModes(Modes modes) =>
        modes switch
        {
            { Discrete.Length: 0 } => "its state has no enum or bool field, whose values would be the modes",
            { Continuous.Length: 0 } => "its state has no continuous field for a mode's filter to estimate",
            { All.Length: > Modes.Most } => $"its discrete fields have over {Modes.Most} joint values",
            _ => null,
        };

    private static Obstacle? ToRoutes(Modes modes, ReadMethod method)
    {
        try
        {
            bool hasRoutes = new ModeRoutes(modes, method.Spec).Routes.Length > 0;
            string reason = $"'{method.Spec.Name}' never gives the discrete fields values that their enums name";
            return hasRoutes ? null : new Obstacle(method.Place, reason);
        }
        catch (NoRoutesException exception)
        {
            return new Obstacle(method.PlaceOf(exception.Draw), $"'{method.Spec.Name}' {exception.Message}");
        }
    }
}
