using Counteroffer.Data;
using Counteroffer.Pipeline.Jobs.Slurm;
using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Tests;

public sealed class SlurmSettingsTests
{
    [Theory]
    [InlineData("30")]
    [InlineData("30:15")]
    [InlineData("02:00:00")]
    [InlineData("1-12")]
    [InlineData("1-12:30")]
    [InlineData("1-12:30:15")]
    public void EveryFormOfTimeThatSbatchDocumentsIsKept(string time) =>
        Assert.Equal(time, Read($$"""{ "time": "{{time}}" }""").Time);

    [Theory]
    [InlineData("""{ "time": "2 hours" }""", "time is \"2 hours\"")]
    [InlineData("""{ "time": "30\n" }""", "time is")]
    [InlineData("""{ "memory": "1.5G" }""", "a size such as")]
    [InlineData("""{ "tasks": 0 }""", "at least 1")]
    [InlineData("""{ "partition": "short\necho" }""", "partition has a line break")]
    [InlineData("""{ "account": "a\rb" }""", "account has a line break")]
    [InlineData("""{ "options": ["--qos short"] }""", "one long option")]
    [InlineData("""{ "options": ["-p"] }""", "one long option")]
    [InlineData("""{ "options": ["--comment=a\nb"] }""", "one long option")]
    [InlineData("""{ "options": ["--array=1-3"] }""", "Use the key \"tasks\"")]
    [InlineData("""{ "options": ["--array=%4"] }""", "\"throttle\" for the most")]
    [InlineData("""{ "throttle": 0 }""", "at least 1")]
    [InlineData("""{ "maxArraySize": 1 }""", "at least 2")]
    [InlineData("""{ "options": ["--dependency=singleton"] }""", "Remove it")]
    public void ABadValueIsRefusedWithItsPlace(string json, string expected)
    {
        var message = Assert.Throws<InputException>(() => Read(json)).Message;

        Assert.StartsWith("p.json, line 1: ", message, StringComparison.Ordinal);
        Assert.Contains(expected, message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("""{ "memory": "4G", "options": ["--mem-per-cpu=1G"] }""", "--mem-per-cpu beside the key \"memory\"")]
    [InlineData("""{ "memory": "4G", "options": ["--mem-per-gpu=1G"] }""", "--mem-per-gpu beside the key \"memory\"")]
    [InlineData("""{ "memory": "4G", "options": ["--mem-per-c=1G"] }""", "--mem-per-cpu beside the key \"memory\"")]
    [InlineData("""{ "options": ["--mem-per-gpu=1G", "--mem-per-cpu=1G"] }""", "--mem-per-gpu beside --mem-per-cpu")]
    [InlineData("""{ "options": ["--mem-per-cpu=1G"] }""", null)]
    [InlineData("""{ "memory": "4G", "options": ["--mem-bind=local"] }""", null)]
    public void MemoryIsAskedForInOneWayOnly(string json, string? conflict)
    {
        var settings = Read(json);

        var message = Record.Exception(settings.RefuseConflict)?.Message;

        Assert.Equal(conflict, message?.Split("options has ")[1].Split(',')[0]);
    }

    private static SlurmSettings Read(string json) => SlurmSettings.Read(SettingsBlock.Parse(json, "p.json"));
}
