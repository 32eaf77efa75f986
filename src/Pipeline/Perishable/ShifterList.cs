using Counteroffer.Data;
using Counteroffer.Data.Perishable;
using Counteroffer.Data.Tables;
using Counteroffer.Estimation.Perishable;
using Counteroffer.Estimation.Segments;

namespace Counteroffer.Pipeline.Perishable;

/// <summary>
/// Turns a file's further columns into parameters. A fixed effect is measured against its lowest value.
/// </summary>
internal static class ShifterList
{
    /// <param name="parent">The likelihood whose parameters are shared, if any are.</param>
    public static DemandShape AddTo(
        DemandShape shape,
        BookingSample sample,
        bool hasControlFunction,
        BookingLikelihood? parent,
        SharedParameters shared
    )
    {
        var columns = sample.Table.Extras;
        IEnumerable<int> With(ExtraUse use) => Enumerable.Range(0, columns.Count).Where(c => columns[c].Use == use);
        Shifter[] Effects(int column, string kind) =>
            parent is not null && shared.Has(kind)
                ? Inherited(sample, column, parent)
                : Own(sample.Bookings, column, columns[column], kind);

        // The residual of the first stage is one more column after the file's.
        Shifter[] control = hasControlFunction ? [new(ControlFunction.ParameterName, columns.Count)] : [];
        return shape with
        {
            TasteShifters =
            [
                .. With(ExtraUse.Covariate).Select(column => new Shifter($"beta[{columns[column].Name}]", column)),
                .. With(ExtraUse.FixedEffect).SelectMany(column => Effects(column, "effect")),
                .. control,
            ],
            ArrivalShifters = [.. With(ExtraUse.ArrivalEffect).SelectMany(column => Effects(column, "arrivals"))],
            Instruments = hasControlFunction ? [.. With(ExtraUse.Instrument)] : null,
        };
    }

    private static Shifter[] Own(Bookings data, int place, ExtraColumn column, string kind)
    {
        int[] levels =
        [
            .. LevelsIn(data, place)
                .OrderBy(level => CellValues.Number(column.Levels[level]) ?? decimal.MaxValue)
                .ThenBy(level => column.Levels[level], StringComparer.Ordinal),
        ];
        Shifter Of(int level) =>
            new($"{kind}[{column.Name}:{column.Levels[level]}]", place, level) { Base = levels[0] };
        return [.. levels.Skip(1).Select(Of)];
    }

    // A shared effect must be measured against the same base in all samples.
    private static Shifter[] Inherited(BookingSample sample, int place, BookingLikelihood parent)
    {
        var all = parent.Shape.TasteShifters.Concat(parent.Shape.ArrivalShifters);
        Shifter[] shifters = [.. all.Where(shifter => shifter.Column == place)];
        var known = shifters.SelectMany(one => new[] { one.Level!.Value, one.Base!.Value });
        int[] strays = [.. LevelsIn(sample.Bookings, place).Except(known).Except(LevelsIn(parent.Data, place))];
        if (strays.Length > 0)
        {
            var column = sample.Table.Extras[place];
            throw new InputException(
                $"They need an effect for {column.Name} {Quoted.Text(column.Levels[strays[0]])}, "
                    + "which the estimate does not have."
            );
        }

        return shifters;
    }

    private static IEnumerable<int> LevelsIn(Bookings data, int column) =>
        data.Rows.SelectMany(one => one.Row.Extras).OfType<double[]>().Select(cells => (int)cells[column]).Distinct();
}
