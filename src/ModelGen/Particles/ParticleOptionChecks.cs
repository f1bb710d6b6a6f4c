using ModelGen.CompilerServices;

namespace ModelGen;

/// <summary>Checks a particle filter's options: each alone, against the model, and against each other.</summary>
internal static class ParticleOptionChecks
{
    /// <summary>A copy that the user can no longer change, or an exception that names the option at fault.</summary>
    public static ParticleOptions CheckedCopy(ParticleOptions? options, KernelPlan[] plans, SamplingSupport sampling)
    {
        ParticleOptions copy = options is null ? new ParticleOptions() : options with { };
        Check(copy.Count >= 1, nameof(copy.Count), copy.Count, "at least 1");
        ParticleMemory.Check(copy, plans, sampling.HeldValues);
        CheckRanges(copy);
        CheckModelSupport(copy, sampling);
        CheckCombinations(copy);
        CheckCounts(copy, state: plans[0].Method.Outputs);
        return copy;
    }

    private static void CheckRanges(ParticleOptions options)
    {
        bool isScheme = Enum.IsDefined(options.Resampling);
        Check(isScheme, nameof(options.Resampling), options.Resampling, "one of the named schemes");

        bool isFraction = options.ResampleBelow is >= 0 and <= 1;
        Check(isFraction, nameof(options.ResampleBelow), options.ResampleBelow, "a fraction from 0 to 1");

        Check(options.MaxThreads >= 1, nameof(options.MaxThreads), options.MaxThreads, "at least 1");
        Check(
            Enum.IsDefined(options.Proposal),
            nameof(options.Proposal),
            options.Proposal,
            "one of the named proposals"
        );
        Check(options.Boosting >= 1, nameof(options.Boosting), options.Boosting, "at least 1");
        Check(options.MoveSteps >= 0, nameof(options.MoveSteps), options.MoveSteps, "at least 0");
        CheckScale(nameof(options.Roughening), options.Roughening);
        CheckScale(nameof(options.Regularization), options.Regularization);
        Check(
            options.History is >= 0 and <= 1_000_000,
            nameof(options.History),
            options.History,
            "from 0 to 1,000,000"
        );
    }

    private static void CheckModelSupport(ParticleOptions options, SamplingSupport sampling)
    {
        if (sampling.IsRaoBlackwellized && (options.NeedsReplay || options.NeedsJitter))
        {
            throw Unsupported(
                options.NeedsJitter ? JitterOption(options) : ReplayOption(options),
                "is not available in a Rao-Blackwellised filter, whose particles each carry a Kalman filter"
            );
        }

        if (options.Proposal == Proposal.Custom && !sampling.HasCustomProposal)
        {
            throw Unsupported(nameof(options.Proposal), "is Custom, but the model has no [Proposal] method");
        }

        if (options.NeedsReplay && !sampling.CanReplay)
        {
            throw Unsupported(
                ReplayOption(options),
                "needs more generated code. Write [StateSpaceModel(AdvancedSampling = true)]"
            );
        }

        if (options.Proposal == Proposal.LocallyOptimal && !sampling.HasOptimalProposal)
        {
            throw Unsupported(
                nameof(options.Proposal),
                "cannot be LocallyOptimal, because no [Measurement] has a slope in a normal draw "
                    + "that the transition makes outside a loop"
            );
        }
    }

    private static void CheckCombinations(ParticleOptions options)
    {
        const string NeedsResampling = "acts only on resampling, which a ResampleBelow of 0 turns off";

        bool resamplesInUpdate = options.Auxiliary || options.MoveSteps > 0;
        if (options.NeedsJitter && resamplesInUpdate)
        {
            throw Unsupported(
                JitterOption(options),
                "follows the resampling in Predict, but with Auxiliary or MoveSteps that happens in the update instead"
            );
        }

        bool neverResamples = options.ResampleBelow == 0;
        if (neverResamples && options.NeedsJitter)
        {
            throw Unsupported(JitterOption(options), NeedsResampling);
        }

        if (neverResamples && resamplesInUpdate)
        {
            string option = options.Auxiliary ? nameof(options.Auxiliary) : nameof(options.MoveSteps);
            throw Unsupported(option, NeedsResampling);
        }
    }

    private static void CheckCounts(ParticleOptions options, FieldDescription[] state)
    {
        if (options.NeedsJitter && state.Any(field => field.IsCount) && !state.Any(field => field.IsContinuous))
        {
            throw Unsupported(
                JitterOption(options),
                "moves only continuous fields, and this state has none: its counts must stay whole. Use MoveSteps"
            );
        }
    }

    /// <summary>The name of the first option that needs the transition to be made again.</summary>
    private static string ReplayOption(ParticleOptions options) =>
        options switch
        {
            { Proposal: not Proposal.Transition } => nameof(options.Proposal),
            { Auxiliary: true } => nameof(options.Auxiliary),
            { Boosting: > 1 } => nameof(options.Boosting),
            _ => nameof(options.MoveSteps),
        };

    /// <summary>The name of the first option that adds noise after resampling.</summary>
    private static string JitterOption(ParticleOptions options) =>
        options.Roughening > 0 ? nameof(options.Roughening) : nameof(options.Regularization);

    private static ArgumentException Unsupported(string option, string reason) =>
        new($"{nameof(ParticleOptions)}.{option} {reason}.", option);

    private static void CheckScale(string option, double value) =>
        Check(value is >= 0 and <= double.MaxValue, option, value, "finite and at least 0");

    private static void Check<T>(bool holds, string option, T value, string rule)
    {
        if (!holds)
        {
            throw new ArgumentOutOfRangeException(option, value, $"{nameof(ParticleOptions)}.{option} must be {rule}.");
        }
    }
}
