using ModelGen.Geometry;

namespace ModelGen.Gallery;

/// <summary>The WGS 84 ellipsoid, in the frame that turns with it.</summary>
internal static class Earth
{
    private const double SquaredEccentricity = 6.69437999014e-3;

    /// <summary>The rotation from east, north and up at a point near the surface to the Earth's frame.</summary>
    public static Rotation LocalFrameAt(Vector3d point)
    {
        Vector3d up = point with { Z = point.Z / (1 - SquaredEccentricity) };
        Vector3d east = Vector3d.UnitZ.Cross(point);
        return Rotation.FromAxes(east, up.Cross(east));
    }
}
