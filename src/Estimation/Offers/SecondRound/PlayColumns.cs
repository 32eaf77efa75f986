using Counteroffer.Model.Offers;

namespace Counteroffer.Estimation.Offers.SecondRound;

/// <summary>
/// What simulated buyers do, given the firms' prices: the model's side of the inputs in <see cref="Column"/>.
/// Whether a buyer shops and whom he chooses are left as probabilities, which keeps the moments smooth.
/// </summary>
internal sealed class PlayColumns
{
    private static readonly Column PlainAlpha = new();
    private static readonly Column ShopperAlpha = new();
    private static readonly Column Lambda = new();
    private static readonly Column BuyerScale = new();

    private readonly Dictionary<Column, Column> standIns = [];

    public PlayColumns(OfferScales scales, bool outsideOption)
    {
        // Scaling about the centre differs from scaling about zero by a buyer effect, which no moment sees.
        var scale = ScaleScore.Times(BuyerScale).Exp();
        standIns[Column.Price] = scale.Times(Initial.Plus(-scales.Centre).Times(1 / scales.Spread));
        standIns[Column.Improvement] = scale.Times(Cut);

        var ifPlain = Delta.Minus(PlainAlpha.Times(Initial)).Chances(outsideOption);
        var ifShopper = Delta.Minus(ShopperAlpha.Times(Initial.Minus(Cut))).Chances(outsideOption);
        var byShopper = Lambda.Times(ifShopper);
        standIns[Column.ChosenByShopper] = byShopper;
        standIns[Column.Chosen] = Columns.One.Minus(Lambda).Times(ifPlain).Plus(byShopper);
    }

    /// <summary>The initial price, before the buyer's scale.</summary>
    public static Column Initial { get; } = new();

    /// <summary>How far the firm lowers it for a shopper.</summary>
    public static Column Cut { get; } = new();

    public static Column Delta { get; } = new();

    /// <summary>The normal score of the buyer's scale, which no parameter changes.</summary>
    public static Column ScaleScore { get; } = new();

    /// <summary>The columns that hold one of the game's numbers for every offer.</summary>
    public static IReadOnlyList<(Column Column, Func<OfferGame, double> Of)> Constants { get; } =
    [
        (PlainAlpha, game => game.Alpha),
        (ShopperAlpha, game => game.AskerAlpha),
        (Lambda, game => game.Lambda),
        (BuyerScale, game => game.BuyerScale),
    ];

    /// <summary>The columns through which the parameters act.</summary>
    public static IEnumerable<Column> Causes => [Initial, Cut, Delta, .. Constants.Select(constant => constant.Column)];

    /// <summary>The formula for an input that the data would fill. Any other column stands for itself.</summary>
    public Column StandInFor(Column column) =>
        column.Formula is null ? standIns.GetValueOrDefault(column, column) : column;
}
