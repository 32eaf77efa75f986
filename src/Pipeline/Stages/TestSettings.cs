using Counteroffer.Data;
using Counteroffer.Estimation.Moments;
using Counteroffer.Estimation.Restrictions;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Stages;

/// <summary><c>estimate.tests</c>: the restrictions to test. Their syntax is checked as they are read.</summary>
internal sealed class TestSettings
{
    private const string Key = "tests";

    private readonly SettingsBlock block;
    private readonly string[] texts;

    public TestSettings(SettingsBlock estimate)
    {
        block = estimate;
        texts = estimate.Has(Key) ? estimate.Texts(Key) : [];
        foreach (var text in texts)
        {
            try
            {
                RestrictionParser.CheckSyntax(text);
            }
            catch (InputException fault)
            {
                throw Placed(text, fault);
            }
        }
    }

    /// <summary>Tests each restriction. Null if there are none.</summary>
    /// <param name="stands">Whether the estimate converged, and passed the model's review.</param>
    public static RestrictionTest[]? Run(
        Stage stage,
        Study study,
        EstimationOptions options,
        MomentEstimate estimate,
        Restriction[] restrictions,
        bool stands
    )
    {
        if (restrictions.Length == 0)
        {
            return null;
        }

        if (!stands)
        {
            return [.. restrictions.Select(one => RestrictionTester.Untested(one, "The estimate did not converge."))];
        }

        UnrestrictedFit fit = estimate.Likelihood is { } likelihood
            ? new UnrestrictedLikelihood(likelihood, estimate, options, stage.Cancellation)
            : new UnrestrictedMoments(options.Choice.Of(study.Problem(stage)!), estimate, stage.Cancellation);
        RestrictionTest Test(Restriction restriction)
        {
            stage.Progress($"testing {restriction.Name}");
            return RestrictionTester.Test(fit, restriction);
        }

        return [.. restrictions.Select(Test)];
    }

    /// <summary>
    /// The restrictions on the parameters that the data call for. It refuses any that cannot be tested.
    /// </summary>
    public Restriction[] Resolve(Stage stage, Study study)
    {
        Restriction Resolved(string text)
        {
            var parameters = study.Parameters(stage);
            try
            {
                return Restriction.Of(text, parameters);
            }
            catch (InputException fault)
            {
                throw Placed(text, fault);
            }
        }

        return [.. texts.Select(Resolved)];
    }

    private InputException Placed(string text, InputException fault) =>
        block.Error(Key, $"has {Quoted.Text(text)}, which {fault.Message}");
}
