namespace Counteroffer.Data.Perishable;

/// <summary>What a further column of a file of bookings does.</summary>
internal enum ExtraUse
{
    /// <summary>Its number shifts a product's utility.</summary>
    Covariate,

    /// <summary>Each of its values shifts a product's utility.</summary>
    FixedEffect,

    /// <summary>Each of its values shifts a market-day's log arrival rate.</summary>
    ArrivalEffect,

    /// <summary>Its number shifts a product's price, and not its utility.</summary>
    Instrument,
}

/// <summary>A further column of a file of bookings.</summary>
internal sealed record ExtraColumn(string Name, ExtraUse Use)
{
    /// <summary>Its values, if it <see cref="HasLevels"/>. A row then holds its value's place among them.</summary>
    public IReadOnlyList<string> Levels { get; init; } = [];

    public bool HasLevels => Use is ExtraUse.FixedEffect or ExtraUse.ArrivalEffect;
}

/// <summary>What a pipeline says of a file of bookings, beyond what it may say of any model's file.</summary>
/// <param name="DaysCountDown">Whether a day is the time to the deadline; null if the pipeline does not say.</param>
internal sealed record BookingOptions(bool? DaysCountDown, IReadOnlyList<ExtraColumn> Extras)
{
    public static BookingOptions Plain { get; } = new(DaysCountDown: null, Extras: []);
}
