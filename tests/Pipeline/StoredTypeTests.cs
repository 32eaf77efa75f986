using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Counteroffer.Pipeline.Jobs;
using Counteroffer.Pipeline.Results;
using Counteroffer.Pipeline.Stages;

namespace Counteroffer.Pipeline.Tests;

/// <summary>
/// The generated code that reads and writes results, against what reflection makes of the same types.
/// </summary>
public sealed class StoredTypeTests
{
    private static readonly JsonSerializerOptions Reflected = new(ResultJson.Options)
    {
        TypeInfoResolver = new DefaultJsonTypeInfoResolver(),
    };

    [Fact]
    public void EveryResultHasTheSameFields()
    {
        static (string, Type, bool, bool)[] Fields(JsonTypeInfo type) =>
            [
                .. type
                    .Properties.Where(field => field.Get is not null)
                    .Select(field =>
                        (field.Name, field.PropertyType, field.IsRequired, field.IsSetNullable && field.Set is not null)
                    ),
            ];

        Assert.All(Stored(), type => Assert.Equal(Fields(type), Fields(ResultJson.Options.GetTypeInfo(type.Type))));
    }

    [Fact]
    public void AFieldThatAnOlderFileLacksKeepsItsDefault()
    {
        var lost = Stored()
            .Where(type => type.Kind == JsonTypeInfoKind.Object)
            .SelectMany(type => type.Properties.Where(field => LosesItsDefault(type, field)))
            .Select(field => $"{field.DeclaringType.Name}.{field.Name}");

        Assert.True(!lost.Any(), $"These need a setter: {string.Join(", ", lost)}");
    }

    [Fact]
    public void NoChoiceIsStoredAsANumber()
    {
        var choices = Stored().Select(type => type.Type).Where(type => type.IsEnum);
        string Written(Type choice) =>
            JsonSerializer.Serialize(Enum.GetValues(choice).GetValue(0), ResultJson.Options.GetTypeInfo(choice));

        Assert.NotEmpty(choices);
        Assert.All(choices, choice => Assert.Matches("^\"[a-z-]+\"$", Written(choice)));
    }

    private static bool LosesItsDefault(JsonTypeInfo type, JsonPropertyInfo field)
    {
        var property = (PropertyInfo)field.AttributeProvider!;
        var isInitOnly = property.SetMethod?.ReturnParameter.GetRequiredCustomModifiers().Length > 0;
        if (!isInitOnly || field.Get is null || field.IsRequired || field.AssociatedParameter is not null)
        {
            return false;
        }

        var constructor = (ConstructorInfo)type.ConstructorAttributeProvider!;
        var blank = constructor.Invoke(new object?[constructor.GetParameters().Length]);
        var zero = property.PropertyType.IsValueType ? Activator.CreateInstance(property.PropertyType) : null;
        return !Equals(zero, property.GetValue(blank));
    }

    // Every stage's result, a job, and all that they hold.
    private static JsonTypeInfo[] Stored()
    {
        var results = typeof(IStageResult)
            .Assembly.GetTypes()
            .Where(type => type.IsClass && type.IsAssignableTo(typeof(IStageResult)));
        var open = new Queue<Type>([
            .. results,
            typeof(JobFile),
            typeof(Manifest),
            typeof(Comparison.ComparisonResult),
            typeof(Estimation.Bootstrap.Replicate),
        ]);
        var found = new Dictionary<Type, JsonTypeInfo>();
        while (open.TryDequeue(out var type))
        {
            type = Nullable.GetUnderlyingType(type) ?? type;
            var info = Reflected.GetTypeInfo(type);
            if (found.TryAdd(type, info))
            {
                var held = info.Properties.Where(field => field.Get is not null).Select(field => field.PropertyType);
                foreach (var next in held.Append(info.ElementType).OfType<Type>())
                {
                    open.Enqueue(next);
                }
            }
        }

        return [.. found.Values];
    }
}
