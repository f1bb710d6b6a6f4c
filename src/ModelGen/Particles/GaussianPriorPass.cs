using System.Numerics;
using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>
/// Draws the next particles from a Gaussian prior: x = mean + factor × normal draws, which a count rounds.
/// </summary>
internal struct GaussianPriorPass(Cloud cloud, FieldDescription[] fields, GaussianPrior prior, ulong stream)
    : IBlockWork
{
    public void Share(ref Handoff handoff)
    {
        handoff.Share(ref cloud);
        handoff.Share(ref fields);
        handoff.Share(ref prior);
        handoff.Share(ref stream);
    }

    public void Run(int block, int thread)
    {
        Columns draws = cloud.Scratch(thread);
        BlockDraws.Normals(cloud, fields.Length, stream, block, draws);

        for (int field = 0; field < fields.Length; field++)
        {
            Span<double> values = cloud.Lanes(cloud.Next[field], block);
            Span<double> factors = prior.Factor.AsSpan().Row(field, fields.Length);

            values.Clear();
            double offset = fields[field].RotationAxis is null ? prior.Mean[field] : 0;
            Jitter.AddNoise(values, fields[field], offset, factors, draws);
            if (fields[field].IsCount)
            {
                Round(values);
            }
        }

        Jitter.Settle(cloud, fields, prior.Mean, block);
    }

    private static void Round(Span<double> counts)
    {
        foreach (ref Vector<double> values in counts.Vectors())
        {
            // Adding 0 turns −0 into 0.
            values = Vector.Round(values) + Vector<double>.Zero;
        }
    }
}
