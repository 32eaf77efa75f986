using System.Reflection;
using NetArchTest.Rules;

namespace Counteroffer.Cli.Tests;

/// <summary>The rules of docs/architecture.md, on the compiled code.</summary>
public sealed class StructureTests
{
    // Each may use those before it, except that the first two do not know each other.
    private static readonly string[] Layers = ["Model", "Data", "Estimation", "Pipeline", "Cli"];
    private static readonly string[] Models = ["Offers", "Negotiated", "Perishable", "Procurement", "CustomerCapital"];

    [Fact]
    public void ReferencesPointOneWay()
    {
        foreach (var (place, layer) in Layers.Index())
        {
            var references = Of(layer)
                .GetReferencedAssemblies()
                .Select(name => name.Name!)
                .Where(name => name.StartsWith("counteroffer", StringComparison.OrdinalIgnoreCase));
            Assert.Empty(
                references.Except(Layers.Take(place < 2 ? 0 : place).Select(lower => $"Counteroffer.{lower}"))
            );
        }
    }

    [Fact]
    public void EconomicsTouchesNoFileAndOnlyTheCommandHasAConsole()
    {
        Assert.Empty(Users(["Model"], "System.IO"));
        Assert.NotEmpty(Users(["Data"], "System.IO"));
        Assert.Equal(
            ["Cli"],
            Layers.Where(layer =>
                Of(layer).GetReferencedAssemblies().Any(name => name.Name is "System.Console" or "Spectre.Console")
            )
        );
    }

    [Fact]
    public void OnlyItsOwnFoldersAndTheListOfKindsKnowAModel()
    {
        foreach (var model in Models)
        {
            var users = Users(Layers, [.. Layers.Select(layer => $"Counteroffer.{layer}.{model}")])
                .Where(user => !user.Split('.').Contains(model));

            // `init` guesses the layout of offers.
            Assert.Equal(
                ["Counteroffer.Pipeline.Studies"],
                users.Where(user =>
                    !(model == "Offers" && user.StartsWith("Counteroffer.Pipeline.Init.", StringComparison.Ordinal))
                )
            );
        }
    }

    [Theory]
    [InlineData("OneRequest", "Model.Offers.Protocol")]
    [InlineData("SecondRound")]
    public void OnlyItsOwnFoldersAndTheListOfProtocolsKnowAProtocol(string protocol, params string[] others)
    {
        var users = Users(Layers, [.. Layers.Select(layer => $"Counteroffer.{layer}.Offers.{protocol}")]);

        Assert.Equal(
            others.Append("Estimation.Offers.ProtocolEstimation").Select(name => $"Counteroffer.{name}"),
            users.Where(user => !user.Split('.').Contains(protocol))
        );
    }

    private static Assembly Of(string layer) =>
        Assembly.Load(layer == "Cli" ? "counteroffer" : $"Counteroffer.{layer}");

    private static string[] Users(string[] layers, params string[] used) =>
        [
            .. Types
                .InAssemblies(layers.Select(Of))
                .That()
                .HaveDependencyOnAny(used)
                .GetTypes()
                .Select(type => type.FullName.Split('/', '+')[0])
                .Distinct(),
        ];
}
