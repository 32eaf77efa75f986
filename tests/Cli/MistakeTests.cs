using Counteroffer.Cli.Tests.Jobs;

namespace Counteroffer.Cli.Tests;

/// <summary>What new users do. Each gets a result or one message, with its exit code and no stack trace.</summary>
public sealed class MistakeTests
{
    [Theory]
    [InlineData("empty", 2, "is empty")]
    [InlineData("other names", 2, "`counteroffer init FILE` writes a pipeline")]
    [InlineData("one row", 2, "has only one buyer")]
    [InlineData("one buyer", 2, "has only one buyer")]
    [InlineData("ten buyers", 2, "and the data have too few: 10")]
    [InlineData("sixty buyers", 0, "There are only 60 observations")]
    [InlineData("no external offers", 0, "lambda is held at 0")]
    [InlineData("identical offers", 2, "The initial offers are all the same")]
    public void AThinOrOddFile(string kind, int code, string message)
    {
        var lines = SmallStudy.Offers.Split('\n', StringSplitOptions.RemoveEmptyEntries);
        IEnumerable<string> With(Func<string[], string> offers) =>
            lines
                .Skip(1)
                .Select(line => line.Split(','))
                .Select(row => $"{row[0]},{row[1]},{offers(row)},{row[4]}")
                .Prepend(lines[0]);
        var file = kind switch
        {
            "empty" => [],
            "other names" => lines.Skip(1).Prepend("id,insurer,first,second,took"),
            "one row" => lines.Take(2),
            "one buyer" => lines.Take(4),
            "ten buyers" => lines.Take(31),
            "sixty buyers" => lines.Take(181),
            "no external offers" => With(row => $"{row[2]},"),
            _ => With(row => row[3] == "" ? "1," : "1,1"),
        };
        using var study = new SmallStudy(string.Join('\n', file));

        Expect(study.Run("estimate"), code, message);
    }

    [Theory]
    [InlineData("\"lambda\"", "\"lamda\"", "The nearest known one is \"lambda\"")]
    [InlineData("0.5", "1.5", "model.lambda is 1.5, but must be between 0 and 1")]
    [InlineData("offers.csv", "ofers.csv", "there is no such file")]
    [InlineData("\"data\"", "\"output\": \"offers.csv\", \"data\"", "Results cannot be written")]
    public void ASlipInThePipeline(string good, string bad, string message)
    {
        using var study = new SmallStudy();
        var pipeline = study.Pipeline.ToJsonString().Replace(good, bad, StringComparison.Ordinal);

        Expect(Run("estimate", study.Folder.Write("slip.json", pipeline)), 2, message);
    }

    [Fact]
    public void DataInPlaceOfAModel() => Expect(Run("solve", "offers.csv"), 2, "solve needs a pipeline (.json)");

    private static (int Code, string Said) Run(params string[] args)
    {
        using var said = new StringWriter();
        return (new App(said, said).Run(args), said.ToString());
    }

    private static void Expect((int Code, string Said) outcome, int code, string message)
    {
        Assert.Contains(message, outcome.Said, StringComparison.Ordinal);
        Assert.Equal(code, outcome.Code);
        var errors = outcome.Said.Split('\n').Count(line => line.StartsWith("error: ", StringComparison.Ordinal));
        Assert.Equal(code == 2 ? 1 : 0, errors);
        Assert.DoesNotContain("   at ", outcome.Said, StringComparison.Ordinal);
    }
}
