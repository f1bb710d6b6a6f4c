using System.Numerics;

namespace ModelGen.CompilerServices;

// Options that need the reading while the particles move. Predict moves them blindly as ever, so that estimates and errors
// come when they should, and keeps where they came from. The first update after it then makes that move again.
public partial class ParticleEngine
{
    // The share of the first stage that ignores the look-ahead. It bounds the second stage's weights when that is poor.
    private const double DefensiveShare = 0.1;

    private readonly Replay? replay;
    private readonly double[] held;

    private enum Choosing
    {
        First,
        InProportion,
        Metropolis,
    }

    /// <summary>The inputs and parameters of the latest transition.</summary>
    public ReadOnlySpan<double> Held => held;

    /// <summary>Whether an update would move the particles again.</summary>
    public bool CanGuide => replay is { IsOpen: true };

    /// <summary>The proposal that the options ask for.</summary>
    public Proposal Proposal => Options.Proposal;

    /// <summary>Updates by moving the particles again. Each kernel starts from the particles before the latest transition.</summary>
    /// <param name="proposal">Gives new particles and their log weights.</param>
    /// <param name="lookAhead">Gives, roughly, the log-likelihood of the reading.</param>
    /// <param name="blind">Gives new particles by the transition alone, and their log-likelihoods.</param>
    /// <param name="likelihood">Gives the log-likelihood at particles that have already moved.</param>
    /// <param name="reading">The reading.</param>
    /// <param name="gate">Its gate.</param>
    /// <param name="nis">Its distance from the prediction.</param>
    public UpdateResult Guide<TProposal, TLookAhead, TBlind, TLikelihood>(
        scoped Planned<TProposal> proposal,
        scoped Planned<TLookAhead> lookAhead,
        scoped Planned<TBlind> blind,
        scoped Planned<TLikelihood> likelihood,
        scoped ReadOnlySpan<double> reading,
        Gate gate,
        double nis
    )
        where TProposal : IKernel, allows ref struct
        where TLookAhead : IKernel, allows ref struct
        where TBlind : IKernel, allows ref struct
        where TLikelihood : IKernel, allows ref struct
    {
        if (IsMissing(reading))
        {
            return UpdateResult.Missing;
        }

        ulong stream = StreamOf(step - 1);
        bool lookedAhead = Options.Auxiliary && LookAhead(lookAhead, stream);
        for (int i = 0; i < parents.Length; i++)
        {
            replay!.Origins[i] = lookedAhead ? parents[i] : Math.Min(i, Cloud.Count - 1);
        }

        BeginWeighing();
        var pass = new ProposalPass<TProposal>(this, proposal, Substream(stream, Purpose.Candidates), lookedAhead);
        Cloud.Team.Run(ref pass, Cloud.Blocks);
        UpdateResult result = Judge(FinishWeighing(proposal.Plan, Weights), reading, gate, nis);
        if (result.IsAccepted)
        {
            bool moved = Options.MoveSteps > 0 && ResampleAndMove(blind, likelihood, stream);
            Commit(result, movedPoints: true);
            History?.Reroute(replay!.Origins);
            if (moved)
            {
                Weights.MakeEqual();
            }
        }

        return result;
    }

    private protected override void Commit(UpdateResult result, bool movedPoints)
    {
        base.Commit(result, movedPoints);
        replay?.IsOpen = false;
    }

    // The first stage of the auxiliary filter. It returns whether that resampled.
    private bool LookAhead<TKernel>(scoped Planned<TKernel> lookAhead, ulong stream)
        where TKernel : IKernel, allows ref struct
    {
        Weights trial = replay!.Trial;
        var pass = new LookAheadPass<TKernel>(this, lookAhead);
        trial.BeginStaging();
        Cloud.Team.Run(ref pass, Cloud.Blocks);
        double total = trial.FinishStaging();

        // Each factor becomes (1 − share) × look-ahead / total + share, whose average under the weights is 1.
        Span<Vector<double>> factors = Dense.Vectors(replay.LookAheads),
            logs = Dense.Vectors(trial.NextLogs),
            previous = Dense.Vectors(replay.Logs);
        for (int i = 0; i < logs.Length; i++)
        {
            factors[i] = double.IsFinite(total)
                ? LaneMath.LogSumExp(
                    factors[i] + new Vector<double>(Math.Log(1 - DefensiveShare) - total),
                    new Vector<double>(Math.Log(DefensiveShare))
                )
                : Vector<double>.Zero;
            logs[i] = previous[i] + factors[i];
        }

        trial.StageAll();
        trial.Commit();
        if (IsDue(trial))
        {
            Resample(trial, Substream(stream, Purpose.FirstStage));
        }

        return IsDue(trial);
    }

    // Resamples the staged particles if that is due, and gives each Metropolis–Hastings steps that keep its parent fixed.
    private bool ResampleAndMove<TBlind, TLikelihood>(
        scoped Planned<TBlind> blind,
        scoped Planned<TLikelihood> likelihood,
        ulong stream
    )
        where TBlind : IKernel, allows ref struct
        where TLikelihood : IKernel, allows ref struct
    {
        Weights trial = replay!.Trial;
        Weights.NextLogs.CopyTo(trial.NextLogs);
        trial.StageAll();
        trial.Commit();
        if (!IsDue(trial))
        {
            return false;
        }

        Resample(trial, Substream(stream, Purpose.SecondStage));
        Cloud.Next.CopyTo(replay.Spare);
        var pass = new MetropolisPass<TBlind, TLikelihood>(this, blind, likelihood, Substream(stream, Purpose.Moves));
        Cloud.Team.Run(ref pass, Cloud.Blocks);
        parents.CopyTo(replay.Origins, 0);
        return true;
    }

    /// <summary>Runs a kernel from a block's origins, and gives its first further output, with NaN where the model failed.</summary>
    private Span<double> Try<TKernel>(
        scoped in Planned<TKernel> planned,
        Columns source,
        ulong stream,
        int block,
        int member
    )
        where TKernel : IKernel, allows ref struct
    {
        (KernelPlan plan, Columns scratch, Columns candidates) = (
            planned.Plan,
            Cloud.Scratch(member),
            replay!.Workspaces[member].Candidates
        );
        Draw(plan.Normals, plan.Uniforms, stream, block, scratch);
        planned.Kernel.Run(
            new Block(source, candidates, scratch, block * BlockLayout.Size, Cloud.CountIn(block), stream, row: 0)
        );
        Span<double> logs = scratch[plan.FirstOutput][..Cloud.LanesIn(block)];
        bool sound = !Casualties.HasFaults(plan, scratch, logs.Length);
        for (int column = 0; column < plan.Targets; column++)
        {
            sound &= BlockLoops.Best.AllFinite(candidates[column][..logs.Length]);
        }

        for (int lane = 0; !sound && lane < logs.Length; lane++)
        {
            int fault = Casualties.FaultAt(plan, scratch, lane),
                column = 0;
            while (column < plan.Targets && double.IsFinite(candidates[column][lane]))
            {
                column++;
            }

            Casualties.ThrowIfFatal(
                plan,
                replay.Logs[replay.Origins[block * BlockLayout.Size + lane]] > double.NegativeInfinity ? fault : 0
            );
            logs[lane] = fault > 0 || column < plan.Targets ? double.NaN : logs[lane];
        }

        return logs;
    }

    /// <summary>Lets each candidate replace the next particle in its lane, or not.</summary>
    /// <param name="how">The rule.</param>
    /// <param name="logs">The candidates' log weights.</param>
    /// <param name="standing">The log of the total weight so far; for a Metropolis step, the particle's own log-likelihood.</param>
    /// <param name="stream">The stream of the candidates.</param>
    /// <param name="block">The block.</param>
    /// <param name="member">The thread.</param>
    private void Choose(Choosing how, Span<double> logs, Span<double> standing, ulong stream, int block, int member)
    {
        Replay.Workspace workspace = replay!.Workspaces[member];
        Span<double> uniforms = workspace.Uniforms[..logs.Length];
        BlockLoops.Best.FillUniform(uniforms, Substream(stream, Purpose.Choice), block * BlockLayout.Size);
        Span<Vector<double>> taken = Dense.Vectors(uniforms),
            offers = Dense.Vectors(logs),
            totals = Dense.Vectors(standing);
        for (int i = 0; i < taken.Length; i++)
        {
            Vector<double> offer = offers[i],
                isSound = Vector.LessThan<double>(offer, new(double.PositiveInfinity));
            Vector<double> isFirst = how == Choosing.First ? Vector<double>.AllBitsSet : Vector.IsNaN(totals[i]);
            Vector<double> rival = how == Choosing.InProportion ? LaneMath.LogSumExp(totals[i], offer) : totals[i];
            taken[i] =
                isSound
                & (
                    how == Choosing.First
                        ? isFirst
                        : isFirst | Vector.LessThan<double>(LaneMath.Log(taken[i]), offer - rival)
                );
            totals[i] =
                how == Choosing.Metropolis
                    ? Vector.ConditionalSelect(taken[i], offer, rival)
                    : Vector.ConditionalSelect(
                        isFirst,
                        Vector.ConditionalSelect(isSound, offer, new(double.NaN)),
                        Vector.ConditionalSelect(isSound, rival, totals[i])
                    );
        }

        for (int column = 0; column < Cloud.Next.Count; column++)
        {
            Span<Vector<double>> next = Dense.Vectors(Cloud.Lanes(Cloud.Next[column], block)),
                offered = Dense.Vectors(workspace.Candidates[column]);
            Span<Vector<double>> otherwise = how == Choosing.First ? Dense.Vectors(workspace.Origins[column]) : next;
            for (int i = 0; i < next.Length; i++)
            {
                next[i] = Vector.ConditionalSelect(taken[i], offered[i], otherwise[i]);
            }
        }
    }

    private Columns GatherOrigins(int block, int member, ReadOnlySpan<int> indices)
    {
        Columns origins = replay!.Workspaces[member].Origins;
        for (int column = 0; column < origins.Count; column++)
        {
            Scans.Gather(origins[column][..Cloud.LanesIn(block)], replay.Particles[column], indices);
        }

        return origins;
    }

    private readonly ref struct LookAheadPass<TKernel>(ParticleEngine engine, Planned<TKernel> lookAhead) : IBlockWork
        where TKernel : IKernel, allows ref struct
    {
        private readonly Planned<TKernel> lookAhead = lookAhead;

        // Where the look-ahead fails it is merely no guide: the real move may still succeed.
        public void Run(int block, int member)
        {
            (Cloud cloud, Replay replay, Columns scratch) = (
                engine.Cloud,
                engine.replay!,
                engine.Cloud.Scratch(member)
            );
            lookAhead.Kernel.Run(
                new Block(replay.Particles, cloud.Next, scratch, block * BlockLayout.Size, cloud.CountIn(block))
            );
            Span<Vector<double>> found = Dense.Vectors(scratch[lookAhead.Plan.FirstOutput]),
                factors = Dense.Vectors(cloud.Lanes(replay.LookAheads, block));
            for (int i = 0; i < factors.Length; i++)
            {
                factors[i] = Vector.ConditionalSelect(
                    Vector.LessThan<double>(found[i], new(double.PositiveInfinity)),
                    found[i],
                    new(double.NegativeInfinity)
                );
            }

            double largest = BlockLoops.Best.AddLogWeights(
                cloud.Lanes(replay.Trial.NextLogs, block),
                cloud.Lanes(replay.LookAheads, block),
                cloud.Lanes(replay.Logs, block),
                0
            );
            replay.Trial.Stage(block, largest);
        }
    }

    private readonly ref struct ProposalPass<TKernel>(
        ParticleEngine engine,
        Planned<TKernel> proposal,
        ulong stream,
        bool lookedAhead
    ) : IBlockWork
        where TKernel : IKernel, allows ref struct
    {
        private readonly Planned<TKernel> proposal = proposal;

        public void Run(int block, int member)
        {
            (Cloud cloud, Replay replay, Columns scratch) = (
                engine.Cloud,
                engine.replay!,
                engine.Cloud.Scratch(member)
            );
            Span<int> indices = cloud.Lanes(replay.Origins.AsSpan(), block);
            Columns origins = engine.GatherOrigins(block, member, indices);
            Span<double> totals = replay.Workspaces[member].Standing[..indices.Length],
                previous = replay.Workspaces[member].Uniforms[..indices.Length];
            for (int candidate = 0; candidate < engine.Options.Boosting; candidate++)
            {
                ulong own = RandomBits.Substream(stream, candidate);
                engine.Choose(
                    candidate == 0 ? Choosing.First : Choosing.InProportion,
                    engine.Try(proposal, origins, own, block, member),
                    totals,
                    own,
                    block,
                    member
                );
            }

            // After a first stage, each particle stands for 1 / N of the weight, divided by the factor that favoured its origin.
            Scans.Gather(previous, lookedAhead ? replay.LookAheads : replay.Logs, indices);
            for (int lane = 0; lookedAhead && lane < previous.Length; lane++)
            {
                previous[lane] = -previous[lane];
            }

            for (int lane = 0; proposal.Plan.Faults.Length > 0 && lane < totals.Length; lane++)
            {
                scratch[proposal.Plan.FaultColumn][lane] *= double.IsNaN(totals[lane]) ? 1 : 0;
            }

            totals.CopyTo(scratch[proposal.Plan.FirstOutput]);
            engine.StageWeights(
                proposal.Plan,
                block,
                scratch,
                previous,
                -Math.Log((double)engine.Options.Boosting * (lookedAhead ? cloud.Count : 1))
            );
        }
    }

    private readonly ref struct MetropolisPass<TBlind, TLikelihood>(
        ParticleEngine engine,
        Planned<TBlind> blind,
        Planned<TLikelihood> likelihood,
        ulong stream
    ) : IBlockWork
        where TBlind : IKernel, allows ref struct
        where TLikelihood : IKernel, allows ref struct
    {
        private readonly Planned<TBlind> blind = blind;
        private readonly Planned<TLikelihood> likelihood = likelihood;

        // A fresh draw from the transition is the proposal, so the ratio of likelihoods is the acceptance ratio.
        public void Run(int block, int member)
        {
            (Cloud cloud, Replay replay, Columns scratch) = (
                engine.Cloud,
                engine.replay!,
                engine.Cloud.Scratch(member)
            );
            Span<int> chosen = cloud.Lanes(engine.parents.AsSpan(), block);
            for (int column = 0; column < cloud.Next.Count; column++)
            {
                Scans.Gather(cloud.Lanes(cloud.Next[column], block), replay.Spare[column], chosen);
            }

            foreach (ref int index in chosen)
            {
                index = replay.Origins[index];
            }

            Columns origins = engine.GatherOrigins(block, member, chosen);
            Span<double> standing = replay.Workspaces[member].Standing[..chosen.Length];
            likelihood.Kernel.Run(
                new Block(cloud.Next, cloud.Next, scratch, block * BlockLayout.Size, cloud.CountIn(block))
            );
            scratch[likelihood.Plan.FirstOutput][..chosen.Length].CopyTo(standing);
            for (int move = 0; move < engine.Options.MoveSteps; move++)
            {
                ulong own = RandomBits.Substream(stream, move);
                engine.Choose(
                    Choosing.Metropolis,
                    engine.Try(blind, origins, own, block, member),
                    standing,
                    own,
                    block,
                    member
                );
            }
        }
    }
}
