using System.Text;
using System.Text.Json;
using Counteroffer.Data.Offers.Guessing;
using Counteroffer.Pipeline.Results;
using static System.FormattableString;

namespace Counteroffer.Pipeline.Init;

/// <summary>A guessed layout as a commented pipeline. Users' text is written as JSON even in comments, where a line break would end one.</summary>
internal sealed class GuessedPipeline
{
    private const int ColumnsListed = 40;

    private readonly StringBuilder text = new();
    private readonly List<string> doubts = [];
    private readonly LayoutGuess guess;

    public GuessedPipeline(LayoutGuess guess, string dataPath)
    {
        this.guess = guess;
        Line(0, "{");
        Line(
            1,
            Invariant(
                $"// Guessed from {(guess.IsWholeFile ? "all" : "the first")} {guess.Rows} rows of the data. Check each line."
            )
        );
        Line(1, "\"version\": 1,");
        Line(1, "\"seed\": 1,");
        Line(1, "\"output\": \"out\",");
        Line(1, "\"data\": {");
        Line(2, $"\"path\": {Json(dataPath)},");
        WriteColumns(guess.Columns);
        WriteFilters();
        WriteMeaning();
        Line(1, "},");
        WriteModel();
        Line(0, "}");
    }

    public string Text => text.ToString();

    /// <summary>What could not be guessed, or only weakly.</summary>
    public IReadOnlyList<string> Doubts => doubts;

    private static string Json(string value) => JsonSerializer.Serialize(value, ResultJson.Options);

    private void Line(int depth, string line) => text.Append(' ', 2 * depth).Append(line).Append('\n');

    private void WriteModel()
    {
        if (guess.ShareTaken is not { } shareTaken)
        {
            WriteOneRequest();
            return;
        }

        Line(1, "\"model\": {");
        Line(
            2,
            Invariant(
                $"// Buyers took {100 * shareTaken:0}% of the recorded external offers, which one firm asked at random would not explain."
            )
        );
        Line(
            2,
            "// Under this protocol a buyer goes back to every firm, and only the offer that he takes is recorded."
        );
        Line(2, "\"protocol\": \"second-round\",");
        Line(2, "\"shoppers\": {},  // buyers who go back have their own price sensitivity");
        if (guess.SetsOfFirmsDiffer)
        {
            Line(2, "\"rivals\": \"unknown\",  // buyers face different firms; \"known\" if each firm sees which");
        }

        if (guess.BuyerEffect == true)
        {
            Line(2, "\"buyerScale\": 0.25,  // some buyers' offers are more spread out; this is only a start");
        }

        Line(
            2,
            "\"firms\": [{ \"cost\": { \"distribution\": \"sinh-arcsinh\" } }],  // equal firms; costs may be skewed or long-tailed"
        );
        Line(1, "},");
        Line(1, "\"estimate\": {");
        Line(2, "\"starts\": 4,");
        Line(
            2,
            "// \"vary\": { \"delta\": \"firm\", \"costMean\": \"firm\", \"costSd\": \"firm\" },  // for named firms"
        );
        Line(1, "},");
        WriteLastStages();
    }

    private void WriteOneRequest()
    {
        Line(
            1,
            "// Buyers are not seen to take nearly every recorded external offer, so the protocol is \"one-request\":"
        );
        Line(1, "// a buyer asks one firm at random. Firms are equal and costs normal.");
        Line(1, "\"model\": { \"protocol\": \"one-request\" },");
        WriteLastStages();
    }

    private void WriteLastStages()
    {
        Line(1, "// \"bootstrap\": { \"replicates\": 200 },");
        Line(
            1,
            "\"counterfactual\": { \"ban\": true },  // add \"lambda\": [0, 0.5] for other shares of buyers who ask"
        );
    }

    private void WriteColumns(ColumnGuess columns)
    {
        Line(2, "\"columns\": {");
        Column("buyer", columns.Buyer, "who gets the offers");
        Column("firm", columns.Firm, "who makes them");
        if (columns.External is null)
        {
            Column("offer", columns.Offer, "one row per offer");
            Column(
                "isExternal",
                columns.IsExternal,
                "yes on external offers; if they have a column of their own, use \"initialOffer\" and \"externalOffer\""
            );
        }
        else
        {
            Column("initialOffer", columns.Offer, "one row per buyer and firm");
            Column("externalOffer", columns.External, "empty where the firm was not asked");
        }

        Column("accepted", columns.Accepted, "yes on the accepted offer", required: false);
        Column("round", columns.Round, "the round with the accepted offer is kept, else the last", required: false);
        if (columns.Commission is { } commission)
        {
            Line(
                3,
                columns.CommissionIsPercent
                    ? $"\"commissionPercent\": {Json(commission.Name)},  // offers are taken as net of it and compared before it; remove to compare them as listed"
                    : $"// \"commissionPercent\": {Json(commission.Name)},  // if it is a percentage and offers are listed net of it"
            );
        }

        Line(2, "},");
        if (columns.Accepted is null)
        {
            doubts.Add("No column of choices was found. If there is one, name it as \"accepted\" under \"columns\".");
        }

        if (columns.Complete is null)
        {
            Line(
                2,
                $"// The file's columns: {string.Join(", ", guess.Header.Take(ColumnsListed).Select(Json))}{(guess.Header.Count > ColumnsListed ? ", ..." : "")}"
            );
        }
    }

    private void Column(string key, SampledColumn? column, string meaning, bool required = true)
    {
        Line(
            3,
            column is null
                ? $"// \"{key}\": \"\",  // {(required ? "NOT GUESSED" : "optional")}: {meaning}"
                : $"\"{key}\": {Json(column.Name)},  // {meaning}"
        );
        if (column is null && required)
        {
            doubts.Add($"The column for \"{key}\" could not be guessed. Fill it in under \"columns\".");
        }
        else if (column is not null && guess.Columns.Doubtful.Contains(column))
        {
            doubts.Add($"{Json(column.Name)} was taken for \"{key}\" from its contents alone. Check it.");
        }
    }

    private void WriteFilters()
    {
        if (guess.Filters.Count == 0)
        {
            return;
        }

        Line(
            2,
            "// The rows to keep: a value or a list. Active lines tell apart products in one firm's offers to one buyer."
        );
        Line(2, "\"where\": {");
        foreach (var filter in guess.Filters)
        {
            var counts = string.Join(
                ", ",
                filter.Counts.Select(count => Invariant($"{Json(count.Value)} {count.Rows}"))
            );
            Line(3, $"{(filter.IsNeeded ? "" : "// ")}{Json(filter.Column)}: {Json(filter.Value)},  // rows: {counts}");
        }

        Line(2, "},");
    }

    private void WriteMeaning()
    {
        List<string> unknown = [];
        Setting(
            "higherIsBetter",
            guess.HigherIsBetter,
            ("true", "external offers are mostly above initial ones"),
            ("false", "external offers are mostly below initial ones")
        );
        Setting(
            "scale",
            guess.InLogs,
            ("\"log\"", "the spread of a buyer's offers grows with their level"),
            ("\"level\"", "or \"log\", if offers differ in proportion")
        );
        Setting(
            "buyerEffect",
            guess.BuyerEffect,
            ("true", "offers differ more between buyers than within"),
            ("false", "offers differ less between buyers than within")
        );
        if (guess.ShareTaken is not null)
        {
            Line(2, "\"recorded\": \"taken-only\",  // external offers that were not taken are set aside, and listed");
        }
        else
        {
            Setting(
                "recorded",
                guess.ImprovedOnly,
                (
                    "\"improved-only\"",
                    "nearly every recorded request improved the offer, so refusals seem to leave no record"
                ),
                ("\"all-requests\"", "some recorded requests brought nothing")
            );
        }

        if (unknown.Count > 0)
        {
            doubts.Add(
                $"These could not be guessed, and keep their defaults until you set them under \"data\": {string.Join(", ", unknown)}."
            );
        }

        if (guess.Obstacle is { } obstacle)
        {
            doubts.Add($"The data cannot be read as guessed. {obstacle}");
        }

        void Setting(string key, bool? found, (string Value, string Why) yes, (string Value, string Why) no)
        {
            var (value, why) = found ?? false ? yes : no;
            Line(
                2,
                found is null
                    ? $"// \"{key}\": {yes.Value},  // NOT GUESSED: the default is {no.Value}"
                    : $"\"{key}\": {value},  // {why}"
            );
            unknown.AddRange(found is null ? [key] : []);
        }
    }
}
