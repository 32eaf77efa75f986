using Counteroffer.Data;
using Counteroffer.Estimation;
using Counteroffer.Estimation.Procurement;
using Counteroffer.Estimation.Segments;
using Counteroffer.Model.Procurement;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Procurement;

/// <summary>The parameters of an estimate, as the <c>model</c> and <c>estimate</c> blocks set them.</summary>
internal sealed class ProcurementUnknowns(ProcurementModelSettings model, ParameterSettings settings)
{
    /// <summary>The data give the start values that the blocks do not.</summary>
    public Parameter[] Starts(ContractSummary sample, SharedParameters shared)
    {
        RefuseUnidentifiedSolicitationCost(sample, shared);

        // Contracts that could not be estimated alone give no guess, and start as their parent does.
        var starts =
            shared.Parent is { } parent && ContractSample.Fault(sample, SharedParameters.None) is not null
                ? PurchasingParameters.Among(parent, sample.Outcomes)
                : Guess(sample, shared);
        CheckNames(starts, shared);
        RefuseTooManyGroups(starts, sample.Covariates?.Guesses ?? [], sample.Covariates?.Mix ?? ProjectMix.Alike);

        double[] values = [.. starts.Select(parameter => parameter.Start)];
        if (ProjectParameters.Read(sample, starts, values) is null)
        {
            throw new InputException(
                "The chances under \"estimate\" add up to 1 or more, "
                    + $"which leaves none for outcome {Quoted.Text(sample.Outcomes[0])}. Lower them."
            );
        }

        return starts;
    }

    /// <summary>The parameters of a Monte Carlo study. Those that are not fixed start at their true values.</summary>
    public Parameter[] Truth(Projects projects, SharedParameters shared)
    {
        Parameter AtTruth(Parameter own)
        {
            var configured = Configured(own);
            return configured.IsFixed ? configured : configured with { Start = own.Start };
        }

        Parameter[] truth = [.. ProjectParameters.Of(projects, Slopes()).Select(AtTruth)];
        CheckNames(truth, shared);
        RefuseTooManyGroups(truth, projects.Covariates, projects.Mix);
        return truth;
    }

    private static void RefuseTooManyGroups(Parameter[] parameters, IReadOnlyList<Covariate> covariates, ProjectMix mix)
    {
        IEnumerable<string> BehaviourEffects(int k) =>
            ProjectParameters.BehaviourEffects.Select(effect => ProjectParameters.NameOf(effect, covariates[k].Name));

        var atZero = parameters.Where(one => one is { IsFixed: true, Start: 0 }).Select(one => one.Name).ToArray();
        int[] acting = [.. Enumerable.Range(0, covariates.Count).Where(k => BehaviourEffects(k).Except(atZero).Any())];
        var groups = mix.Combinations(acting);
        if (groups > Projects.MostGroups)
        {
            var finest = acting.MaxBy(k => mix.ValuesOf(k).Length);
            var zeros = string.Join(", ", BehaviourEffects(finest).Select(name => $"\"{name}\": 0"));
            throw new InputException(
                $"The covariates that affect more than a project's scale have {groups} combinations of values, "
                    + $"and at most {Projects.MostGroups} are solved.\nRound {covariates[finest].Name} in the file, "
                    + $"or let it affect only the scale, with \"fixed\": {{ {zeros} }} under \"estimate\"."
            );
        }
    }

    // A slope is a parameter only if some block speaks of it.
    private string[] Slopes() =>
        [.. ProjectParameters.Slopes.Where(slope => model.Given(slope) is not null || settings.Names.Contains(slope))];

    private Parameter[] Guess(ContractSummary sample, SharedParameters shared)
    {
        var market = PurchasingStart.From(sample.Resized, sample.Outcomes, LowestMarginStart());
        var guess = sample.Covariates is { } covariates
            ? new Projects(market, covariates.Guesses, covariates.Mix)
            : new Projects(market);
        return [.. ProjectParameters.Of(guess, Slopes()).Select(own => shared.Find(own.Name) ?? Configured(own))];
    }

    // A part may lack an outcome that is named, and its parent has checked the names.
    private void CheckNames(Parameter[] parameters, SharedParameters shared) =>
        settings.CheckNames(shared.Parent ?? parameters);

    private void RefuseUnidentifiedSolicitationCost(ContractSummary sample, SharedParameters shared)
    {
        bool IsKnown(string name) => settings.Fixed.Contains(name) || shared.Has(name);
        var unsolicited = sample.Awards.Count(award => !award.IsSolicited);
        var isFixed = IsKnown("solicitationCost") && IsKnown("solicitationCostSd");
        if (unsolicited < ContractSummary.Fewest && !isFixed)
        {
            throw new InputException(
                $"Fewer than {ContractSummary.Fewest} contracts were awarded without a solicitation, "
                    + "so its cost is not identified.\nTo take it as nothing, add "
                    + "\"fixed\": { \"solicitationCost\": 0, \"solicitationCostSd\": 0 } under \"estimate\"."
            );
        }
    }

    // The lowest margin is finite, and so a parameter, only if some block speaks of it.
    private double LowestMarginStart()
    {
        if (double.IsFinite(model.LowestMargin))
        {
            return model.LowestMargin;
        }

        if (settings.Start.TryGetValue(PurchasingParameters.LowestMargin, out var given))
        {
            return given;
        }

        if (settings.Bounds.TryGetValue(PurchasingParameters.LowestMargin, out var range))
        {
            // A high value is the likelier to bind, and only then do the moments depend on it.
            var upperQuarter = ((3 * range.Upper) + range.Lower) / 4;
            return Math.Min(0, upperQuarter);
        }

        return double.NegativeInfinity;
    }

    private Parameter Configured(Parameter parameter)
    {
        // Only the lowest margin is fixed by default, and bounds on it ask for it to be estimated.
        var staysFixed = parameter.IsFixed && !settings.Bounds.ContainsKey(parameter.Name);
        return settings.Apply(parameter with { IsFixed = staysFixed }, model.Given(parameter.Name));
    }
}
