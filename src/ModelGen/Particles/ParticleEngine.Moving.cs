using System.Runtime.CompilerServices;

namespace ModelGen.CompilerServices;

public partial class ParticleEngine
{
    /// <summary>Where the particles that a kernel moves come from.</summary>
    private enum Ancestry
    {
        None,
        Kept,
        Resampled,
    }

    /// <summary>Moves the particles, and returns how many that lost.</summary>
    private int Move<TKernel>(KernelPlan plan, scoped TKernel kernel, ulong stream, Ancestry ancestry)
        where TKernel : IKernel, allows ref struct
    {
        Casualties.Clear();
        var pass = new MovePass<TKernel>(this, plan, kernel, stream, ancestry);
        Cloud.Team.Run(ref pass, Cloud.Blocks);
        if (Casualties.AnyTrouble)
        {
            RetireLostParticles(plan, ancestry);
        }
        else if (ancestry != Ancestry.Kept)
        {
            Weights.MakeEqual();
        }

        Advance();
        return Casualties.AnyTrouble ? Casualties.Lost : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Block PrepareMove(KernelPlan plan, ulong stream, Ancestry ancestry, int block, Columns scratch)
    {
        bool isJittered = jitter is not null && ancestry == Ancestry.Resampled;
        Columns source = ancestry == Ancestry.Resampled ? Cloud.Next : Cloud.Current;
        int firstParent = ancestry == Ancestry.Resampled ? parents[block * BlockLayout.Size] : block * BlockLayout.Size;
        Draw(
            isJittered ? Fields.Length : plan.Normals,
            isJittered ? 0 : plan.Uniforms,
            isJittered ? Substream(stream, Purpose.Jitter) : stream,
            block,
            scratch,
            firstParent
        );
        for (int column = 0; ancestry == Ancestry.Resampled && column < source.Count; column++)
        {
            Scans.Gather(
                Cloud.Lanes(source[column], block),
                Cloud.Current[column],
                Cloud.Lanes(parents.AsSpan(), block)
            );
        }

        if (isJittered)
        {
            jitter!.Apply(block, scratch);
            Draw(plan.Normals, plan.Uniforms, stream, block, scratch);
        }

        for (int column = 0; replay is not null && column < source.Count; column++)
        {
            Cloud.Lanes(source[column], block).CopyTo(Cloud.Lanes(replay.Spare[column], block));
        }

        return new Block(source, Cloud.Next, scratch, block * BlockLayout.Size, Cloud.CountIn(block), stream)
        {
            Ahead = Cloud.After(block, Cloud.Next),
        };
    }

    // Marks each particle that is lost with NaN in its first column.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void InspectMove(KernelPlan plan, Ancestry ancestry, int block, Columns scratch)
    {
        bool sound = !Casualties.HasFaults(plan, scratch, Cloud.LanesIn(block));
        for (int column = 0; sound && column < Cloud.Next.Count; column++)
        {
            sound = BlockLoops.Best.AllFinite(Cloud.Lanes(Cloud.Next[column], block));
        }

        for (int lane = 0; !sound && lane < Cloud.CountIn(block); lane++)
        {
            int particle = block * BlockLayout.Size + lane,
                fault = Casualties.FaultAt(plan, scratch, lane),
                column = 0;
            while (column < Cloud.Next.Count && double.IsFinite(Cloud.Next[column][particle]))
            {
                column++;
            }

            if (fault > 0 || column < Cloud.Next.Count)
            {
                Casualties.NoteTrouble();
                Cloud.Next[0][particle] = double.NaN;
                if (ancestry != Ancestry.Kept || Weights.IsAlive(particle))
                {
                    Casualties.Add(plan, block, fault, column < Fields.Length ? column : -1);
                }
            }
        }
    }

    // A lost particle gets no weight, and a survivor's state, so that no sum ever meets NaN.
    private void RetireLostParticles(KernelPlan plan, Ancestry ancestry)
    {
        Weights.BeginStaging();
        Span<double> marks = Cloud.Next[0],
            logs = Weights.NextLogs;
        int survivor = -1;
        for (int particle = 0; particle < logs.Length; particle++)
        {
            logs[particle] =
                particle >= Cloud.Count || double.IsNaN(marks[particle]) ? double.NegativeInfinity
                : ancestry == Ancestry.Kept && !Weights.AreEqual ? Weights.Logs[particle]
                : 0;
            survivor = survivor < 0 && double.IsFinite(logs[particle]) ? particle : survivor;
        }

        if (survivor < 0)
        {
            throw Casualties.AllLost(plan);
        }

        for (int particle = 0; particle < Cloud.Count; particle++)
        {
            if (double.IsNaN(marks[particle]))
            {
                Cloud.Next.CopyRow(survivor, Cloud.Next, particle);
            }
        }

        Weights.StageAll();
        Weights.Commit();
    }

    private readonly ref struct MovePass<TKernel>(
        ParticleEngine engine,
        KernelPlan plan,
        TKernel kernel,
        ulong stream,
        Ancestry ancestry
    ) : IBlockWork
        where TKernel : IKernel, allows ref struct
    {
        private readonly TKernel kernel = kernel;

        public void Run(int block, int member)
        {
            Columns scratch = engine.Cloud.Scratch(member);
            kernel.Run(engine.PrepareMove(plan, stream, ancestry, block, scratch));
            engine.InspectMove(plan, ancestry, block, scratch);
        }
    }
}
