using Counteroffer.Data.Offers.Guessing;
using static System.FormattableString;
using static Counteroffer.Pipeline.Init.CommentedJson;

namespace Counteroffer.Pipeline.Init;

/// <summary>A guessed layout of offers as a commented pipeline.</summary>
internal sealed class GuessedPipeline(PipelineDraft draft, LayoutGuess guess)
{
    private readonly CommentedJson json = draft.Json;
    private readonly List<string> doubts = draft.Doubts;
    private readonly List<string> settingsNotGuessed = [];

    public void Write()
    {
        WriteData();
        if (guess.ShareTaken is { } shareTaken)
        {
            WriteSecondRound(shareTaken);
        }
        else
        {
            WriteOneRequest();
        }

        WriteLastStages();
    }

    private void WriteData()
    {
        WriteColumns(guess.Columns);
        WriteFilters();
        WriteMeaningOfOffers();
        WriteRecorded();
        json.CloseBlock();

        if (settingsNotGuessed.Count > 0)
        {
            doubts.Add(
                "These could not be guessed, and keep their defaults until you set them under \"data\": "
                    + $"{string.Join(", ", settingsNotGuessed)}."
            );
        }

        if (guess.Obstacle is { } obstacle)
        {
            doubts.Add($"The data cannot be read as guessed. {obstacle}");
        }

        if (guess.ShareUsed < 0.5)
        {
            doubts.Add(
                Invariant($"As guessed, only {100 * guess.ShareUsed:0}% of the rows that \"where\" keeps are used. ")
                    + "`describe` says why. If they are several products, keep one with \"where\"."
            );
        }
    }

    private void WriteColumns(ColumnGuess columns)
    {
        json.OpenBlock("columns");
        WriteColumn("buyer", columns.Buyer, "who gets the offers");
        WriteColumn("firm", columns.Firm, "who makes them");
        if (columns.External is null)
        {
            WriteColumn("offer", columns.Offer, "one row per offer");
            WriteColumn(
                "isExternal",
                columns.IsExternal,
                "yes on external offers; if they have a column of their own, use \"initialOffer\" and \"externalOffer\""
            );
        }
        else
        {
            WriteColumn("initialOffer", columns.Offer, "one row per buyer and firm");
            WriteColumn("externalOffer", columns.External, "empty where the firm was not asked");
        }

        WriteColumn("accepted", columns.Accepted, "yes on the accepted offer", required: false);
        WriteColumn(
            "round",
            columns.Round,
            "the round with the accepted offer is kept, else the last",
            required: false
        );
        WriteCommission(columns);
        json.CloseBlock();

        if (columns.Accepted is null)
        {
            doubts.Add("No column of choices was found. If there is one, name it as \"accepted\" under \"columns\".");
        }

        if (columns.Parties is null)
        {
            var otherKinds = string.Join(", ", Studies.Names.Skip(1));
            doubts.Add(
                "No two columns give each buyer several firms and each firm several buyers, as offers do. "
                    + $"If these are another model's data, choose it with --kind: {otherKinds}."
            );
        }

        if (columns.Complete is null)
        {
            draft.ListColumns();
        }
    }

    private void WriteColumn(string key, SampledColumn? column, string meaning, bool required = true)
    {
        if (column is not null)
        {
            json.Entry(key, Quote(column.Name), meaning);
            if (guess.Columns.Doubtful.Contains(column))
            {
                doubts.Add($"{Quote(column.Name)} was taken for \"{key}\" from its contents alone. Check it.");
            }
        }
        else if (required)
        {
            json.Suggestion(key, Quote(""), $"NOT GUESSED: {meaning}");
            doubts.Add($"The column for \"{key}\" could not be guessed. Fill it in under \"columns\".");
        }
        else
        {
            json.Suggestion(key, Quote(""), $"optional: {meaning}");
        }
    }

    private void WriteCommission(ColumnGuess columns)
    {
        if (columns.Commission is not { } commission)
        {
            return;
        }

        var name = Quote(commission.Name);
        if (columns.CommissionIsPercent)
        {
            json.Entry(
                "commissionPercent",
                name,
                "offers are taken as net of it and compared before it; remove to compare them as listed"
            );
        }
        else
        {
            json.Suggestion("commissionPercent", name, "if it is a percentage and offers are listed net of it");
        }
    }

    private void WriteFilters()
    {
        draft.WriteFilters(guess.Filters, "Active lines tell apart products in one firm's offers to one buyer.");
        foreach (var filter in guess.Filters.Where(filter => filter.IsNeeded && !filter.IsActive))
        {
            doubts.Add(
                $"{Quote(filter.Column)} seems to tell products apart, whose offers must not be compared. "
                    + "A filter on it would drop most rows, so it is not switched on. Choose a value under \"where\"."
            );
        }
    }

    private void WriteMeaningOfOffers()
    {
        WriteSetting(
            "higherIsBetter",
            guess.HigherIsBetter,
            ifTrue: ("true", "external offers are mostly above initial ones"),
            ifFalse: ("false", "external offers are mostly below initial ones")
        );
        WriteSetting(
            "scale",
            guess.InLogs,
            ifTrue: (Quote("log"), "the spread of a buyer's offers grows with their level"),
            ifFalse: (Quote("level"), "or \"log\", if offers differ in proportion")
        );
        WriteSetting(
            "buyerEffect",
            guess.BuyerEffect,
            ifTrue: ("true", "offers differ more between buyers than within"),
            ifFalse: ("false", "offers differ less between buyers than within")
        );
    }

    private void WriteRecorded()
    {
        if (guess.ShareTaken is not null)
        {
            json.Entry(
                "recorded",
                Quote("taken-only"),
                "external offers that were not taken are set aside, and listed"
            );
            return;
        }

        WriteSetting(
            "recorded",
            guess.ImprovedOnly,
            ifTrue: (
                Quote("improved-only"),
                "nearly every recorded request improved the offer, so refusals seem to leave no record"
            ),
            ifFalse: (Quote("all-requests"), "some recorded requests brought nothing")
        );
    }

    /// <summary>A setting with two values, of which <paramref name="ifFalse"/> is the default.</summary>
    /// <param name="found">Null if the data do not show which it is.</param>
    private void WriteSetting(
        string key,
        bool? found,
        (string Value, string Why) ifTrue,
        (string Value, string Why) ifFalse
    )
    {
        if (found is null)
        {
            json.Suggestion(key, ifTrue.Value, $"NOT GUESSED: the default is {ifFalse.Value}");
            settingsNotGuessed.Add(key);
            return;
        }

        var (value, why) = found.Value ? ifTrue : ifFalse;
        json.Entry(key, value, why);
    }

    private void WriteSecondRound(double shareTaken)
    {
        json.OpenBlock("model");
        json.Comment(
            Invariant($"Buyers took {100 * shareTaken:0}% of the recorded external offers, ")
                + "which one firm asked at random would not explain."
        );
        json.Comment(
            "Under this protocol a buyer goes back to every firm, and only the offer that he takes is recorded."
        );
        json.Entry("protocol", Quote("second-round"));
        json.Entry("shoppers", "{}", "buyers who go back have their own price sensitivity");
        if (guess.SetsOfFirmsDiffer)
        {
            json.Entry("rivals", Quote("unknown"), "buyers face different firms; \"known\" if each firm sees which");
        }

        if (guess.BuyerEffect == true)
        {
            json.Entry("buyerScale", "0.25", "some buyers' offers are more spread out; this is only a start");
        }

        json.Entry(
            "firms",
            """[{ "cost": { "distribution": "sinh-arcsinh" } }]""",
            "equal firms; costs may be skewed or long-tailed"
        );
        json.CloseBlock();

        json.OpenBlock("estimate");
        json.Entry("starts", "4");
        json.Suggestion("vary", """{ "delta": "firm", "costMean": "firm", "costSd": "firm" }""", "for named firms");
        json.CloseBlock();
    }

    private void WriteOneRequest()
    {
        json.Comment(
            "Buyers are not seen to take nearly every recorded external offer, so the protocol is \"one-request\":"
        );
        json.Comment("a buyer asks one firm at random. Firms are equal and costs normal.");
        json.Entry("model", """{ "protocol": "one-request" }""");
    }

    private void WriteLastStages()
    {
        json.Suggestion("bootstrap", """{ "replicates": 200 }""");
        json.Entry(
            "counterfactual",
            """{ "ban": true }""",
            "add \"lambda\": [0, 0.5] for other shares of buyers who ask"
        );
    }
}
