using Counteroffer.Pipeline.Settings;

namespace Counteroffer.Pipeline.Offers;

/// <summary>Reads the numbers of a model that an estimate can do without, but a solution cannot.</summary>
internal sealed class EstimableNumbers
{
    private (SettingsBlock Block, string Key)? firstAbsent;

    /// <summary>The number, or NaN if it is left out.</summary>
    public double Read(SettingsBlock block, string key, NumberRange? range)
    {
        if (block.OptionalNumber(key, range) is { } value)
        {
            return value;
        }

        firstAbsent ??= (block, key);
        return double.NaN;
    }

    /// <summary>Throws an error that names the first number that was left out, if any was.</summary>
    public void RequireAll()
    {
        if (firstAbsent is { } absent)
        {
            throw absent.Block.Missing(absent.Key);
        }
    }
}
