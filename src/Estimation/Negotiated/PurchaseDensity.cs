using System.Runtime.CompilerServices;
using Counteroffer.Model.Negotiated;
using MathNet.Numerics.Distributions;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>
/// The density of a project's observed product and price, with its gradient: docs/negotiated-prices.md (9).
/// <list type="number">
/// <item>The price less the mean cost is the margin, which the cost shock and the markup share. The markup is positive,
/// so the shock has an upper limit. It is drawn only below that, and weighted by the chance of that.</item>
/// <item>Each draw of the shock and the tastes gives a markup, and the density (7) of winning at that markup.</item>
/// <item>For the gradient, each draw is retraced backwards to slopes in the quantities that all draws share.</item>
/// <item>The chain rule carries the sums of those slopes to the parameters.</item>
/// </list>
/// Throughout, byX is the slope in X of a draw's density, or of their sum.
/// </summary>
internal sealed class PurchaseDensity(
    Transactions data,
    NegotiatedParameters map,
    ProjectIndex index,
    ProjectDraws draws
)
{
    // Below this chance of a positive markup, the shock's draws would underflow. The price then counts as impossible.
    private const double SmallestChance = 1e-290;

    // In logit units. The exponential of minus a larger lead would come close to underflow.
    private const double LargestLead = 600;

    private readonly int[] sellers = [.. data.Industry.Products.Select(product => product.Seller)];

    // For each class of products: the sum of appeals of the chosen seller's, and of its rivals', before tastes.
    private readonly double[] ownAppeals = new double[index.ClassCount];
    private readonly double[] rivalAppeals = new double[index.ClassCount];

    // The slope of the sum of densities in each of those.
    private readonly double[] byOwnAppeals = new double[index.ClassCount];
    private readonly double[] byRivalAppeals = new double[index.ClassCount];

    /// <summary>The log density for the index's project.</summary>
    public double Log() => Evaluate(weight: 0, gradient: []);

    /// <summary>Adds <paramref name="weight"/> times the gradient of the log density.</summary>
    public void AddGradientOfLog(double weight, Span<double> gradient) => Evaluate(weight, gradient);

    /// <summary>Returns the log density, and adds to <paramref name="gradient"/> unless that is empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Evaluate(double weight, Span<double> gradient)
    {
        var sale = new Sale(data, index);
        if (!(sale.ChanceBelowLimit > SmallestChance))
        {
            return double.NegativeInfinity;
        }

        SumAppeals(sale.Product);
        Array.Clear(byOwnAppeals);
        Array.Clear(byRivalAppeals);
        var sum = 0.0;
        var slopes = default(SharedSlopes);
        for (var r = 0; r < draws.Count; r++)
        {
            var tastes = draws.Normals(index.Project, r);
            index.SetTastes(tastes);
            var draw = EvaluateDraw(sale, draws.Uniform(index.Project, r));
            sum += draw.Density;
            if (!gradient.IsEmpty && draw.Density != 0)
            {
                AddSlopesOfDraw(sale, draw, tastes, ref slopes);
            }
        }

        if (!gradient.IsEmpty)
        {
            AddToGradient(sale, sum, slopes, weight, gradient);
        }

        // The draws leave out the factors that they all share: σ_ε, the shock's weight and the product's own appeal.
        return Math.Log(sale.InverseScale * sum / draws.Count)
            + Math.Log(sale.ChanceBelowLimit)
            + Math.Log(index.Appeals[sale.Product]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SumAppeals(int chosen)
    {
        Array.Clear(ownAppeals);
        Array.Clear(rivalAppeals);
        for (var j = 0; j < sellers.Length; j++)
        {
            var side = sellers[j] == sellers[chosen] ? ownAppeals : rivalAppeals;
            side[index.ClassOf[j]] += index.Appeals[j];
        }
    }

    /// <summary>The second step, at the index's tastes and one quantile of the cost shock.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Draw EvaluateDraw(in Sale sale, double uniform)
    {
        var factors = index.TasteFactors;
        var own = 0.0;
        var rivals = 0.0;
        for (var g = 0; g < factors.Length; g++)
        {
            own += ownAppeals[g] * factors[g];
            rivals += rivalAppeals[g] * factors[g];
        }

        var shock = Normal.InvCDF(0, 1, uniform * sale.ChanceBelowLimit);
        var markup = sale.Margin - (sale.CostSd * shock);

        // docs/negotiated-prices.md (6): Z = own + rivals × exp(lead). It is divided by exp(lead), lest it overflow.
        var lead = Math.Min(sale.Scale * sale.OverRivals * markup, LargestLead);
        var handicap = Math.Exp(-lead);
        var total = (own * handicap) + rivals;
        var rivalShare = rivals / total;
        var logTotal = Math.Log(total) + lead + index.Shift;
        var outsideBar = (sale.CostSd * shock) + (sale.OverOutside * markup);
        var inside = 1 / (1 + Math.Exp((sale.InverseScale * outsideBar) - (sale.Nesting * logTotal)));

        // docs/negotiated-prices.md (7).
        var rivalPressure = rivalShare * sale.OverRivals;
        var hazard = (rivalPressure / sale.Nesting) + ((1 - inside) * (sale.OverOutside - rivalPressure));
        var density = factors[sale.Class] * handicap / total * inside * hazard;
        return new Draw(own, rivals, uniform, shock, markup, rivalShare, logTotal, outsideBar, inside, hazard, density);
    }

    /// <summary>The third step: <see cref="EvaluateDraw"/> from its last line to its first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddSlopesOfDraw(in Sale sale, in Draw draw, ReadOnlySpan<float> tastes, ref SharedSlopes sums)
    {
        var rivalShare = draw.RivalShare;
        var outside = 1 - draw.Inside;

        // The hazard's slopes in the chance of the outside good, and in rivalPressure.
        var hazardByOutside = sale.OverOutside - (rivalShare * sale.OverRivals);
        var hazardByPressure = (1 / sale.Nesting) - outside;

        var byHazard = draw.Density / draw.Hazard;
        var byLogOdds = outside * (draw.Density - (byHazard * draw.Inside * hazardByOutside));
        var byLogTotal = (sale.Nesting * byLogOdds) - draw.Density;
        var byRivalLogOdds = byHazard * sale.OverRivals * hazardByPressure * rivalShare * (1 - rivalShare);
        var byLogRivals = (byLogTotal * rivalShare) + byRivalLogOdds;
        var byLogOwn = (byLogTotal * (1 - rivalShare)) - byRivalLogOdds;
        var byMarkup =
            (byLogRivals * sale.Scale * sale.OverRivals) - (byLogOdds * sale.InverseScale * sale.OverOutside);

        // The shock in money raises the outside good's bar and lowers the markup. Its draw moves with its limit.
        var byCostShock = (-sale.InverseScale * byLogOdds) - byMarkup;
        var shockByLimit = draw.Uniform * sale.DensityAtLimit / Normal.PDF(0, 1, draw.Shock);

        var nestingThroughHazard = byHazard * rivalShare * sale.OverRivals / (sale.Nesting * sale.Nesting);
        sums.ByInverseScale -= byLogOdds * draw.OutsideBar;
        sums.ByNesting += (byLogOdds * draw.LogTotal) - nestingThroughHazard;
        sums.ByScale += byLogRivals * sale.OverRivals * draw.Markup;
        sums.ByMargin += byMarkup + (byCostShock * shockByLimit);
        sums.ByCostSd += byCostShock * (draw.Shock - (shockByLimit * sale.ShockLimit));
        sums.ByOverOutside += (byHazard * outside) - (byLogOdds * sale.InverseScale * draw.Markup);
        sums.ByOverRivals += (byLogRivals * sale.Scale * draw.Markup) + (byHazard * rivalShare * hazardByPressure);

        var byOwn = byLogOwn / draw.Own;
        var byRivals = draw.Rivals > 0 ? byLogRivals / draw.Rivals : 0;
        var factors = index.TasteFactors;
        for (var g = 0; g < factors.Length; g++)
        {
            byOwnAppeals[g] += byOwn * factors[g];
            byRivalAppeals[g] += byRivals * factors[g];
            var throughTotal = factors[g] * ((byOwn * ownAppeals[g]) + (byRivals * rivalAppeals[g]));
            var direct = g == sale.Class ? draw.Density : 0;
            index.AddTasteSlope(g, throughTotal + direct, tastes);
        }
    }

    /// <summary>The fourth step, for draws whose densities add up to <paramref name="sum"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddToGradient(in Sale sale, double sum, SharedSlopes slopes, double weight, Span<double> gradient)
    {
        for (var j = 0; j < sellers.Length; j++)
        {
            var side = sellers[j] == sellers[sale.Product] ? byOwnAppeals : byRivalAppeals;
            var throughTotal = index.Appeals[j] * side[index.ClassOf[j]];
            var direct = j == sale.Product ? sum : 0;
            index.Slopes[j] = throughTotal + direct;
        }

        // A slope of the sum, divided by the sum, is a slope of its logarithm.
        var perSum = weight / sum;

        // The slope of the log of the shock's weight in the margin: an inverse Mills ratio.
        var mills = sale.DensityAtLimit / sale.ChanceBelowLimit / sale.CostSd;

        index.MoveSlopesToGradient(perSum, slopes.ByScale, gradient);
        index.AddCostSlope(sale.Product, (-perSum * slopes.ByMargin) - (weight * mills), gradient);
        gradient[NegotiatedParameters.InverseScale] += (perSum * slopes.ByInverseScale) + (weight / sale.InverseScale);
        gradient[NegotiatedParameters.Nesting] += perSum * slopes.ByNesting;
        gradient[NegotiatedParameters.CostSd] += (perSum * slopes.ByCostSd) - (weight * mills * sale.ShockLimit);
        if (map.Bargains)
        {
            // The lead over the outside good is 1/b, and under one protocol so is that over rivals.
            // By docs/negotiated-prices.md (3), the slope of 1/b in the skill's log odds is 1 − 1/b.
            var throughRivals = map.Protocol == Protocol.RivalDisagreement ? slopes.ByOverRivals : 0;
            var bySkillLogOdds = perSum * (1 - (1 / sale.Skill)) * (slopes.ByOverOutside + throughRivals);
            gradient[NegotiatedParameters.SkillLevel] += bySkillLogOdds;
            gradient[NegotiatedParameters.SkillBySize] += bySkillLogOdds * sale.SizeAdvantage;
        }
    }

    /// <summary>The first step: what all the draws of one purchase share.</summary>
    private readonly struct Sale
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public Sale(Transactions data, ProjectIndex index)
        {
            var primitives = index.Primitives;
            InverseScale = primitives.Bargain.InverseScale;
            Nesting = primitives.Bargain.Nesting;
            Scale = index.Scale;
            CostSd = primitives.CostSd;
            Product = data.Chosen[index.Project];
            Class = index.ClassOf[Product];

            var sellerSize = data.Industry.SellerOf(Product).Size;
            var buyerSize = data.Industry.Projects[index.Project].BuyerSize;
            SizeAdvantage = sellerSize - buyerSize;
            Skill = primitives.Skill(sellerSize, buyerSize);
            (OverRivals, OverOutside) = primitives.Bargain.Leads(Skill);

            Margin = data.Prices[index.Project] - index.Costs[Product];
            ShockLimit = Margin / CostSd;
            ChanceBelowLimit = Normal.CDF(0, 1, ShockLimit);
            DensityAtLimit = Normal.PDF(0, 1, ShockLimit);
        }

        public double InverseScale { get; }

        public double Nesting { get; }

        /// <summary>t = σ_ε/σ_J.</summary>
        public double Scale { get; }

        public double CostSd { get; }

        /// <summary>The product that was bought.</summary>
        public int Product { get; }

        public int Class { get; }

        /// <summary>The seller's size less the buyer's.</summary>
        public double SizeAdvantage { get; }

        public double Skill { get; }

        /// <summary>l_R, from <see cref="Bargain.Leads"/>.</summary>
        public double OverRivals { get; }

        /// <summary>l₀, from <see cref="Bargain.Leads"/>.</summary>
        public double OverOutside { get; }

        /// <summary>The price less the cost before its shock.</summary>
        public double Margin { get; }

        /// <summary>The standard normal cost shock at which the markup is zero.</summary>
        public double ShockLimit { get; }

        public double ChanceBelowLimit { get; }

        public double DensityAtLimit { get; }
    }

    /// <summary>What one draw computed on the way to its density.</summary>
    /// <param name="Own">A, the chosen seller's appeal with these tastes.</param>
    /// <param name="Rivals">R, that of all other sellers.</param>
    /// <param name="Uniform">The shock's quantile among the shocks below the limit.</param>
    /// <param name="Shock">The standard normal cost shock.</param>
    /// <param name="RivalShare">q, the rivals' part of Z.</param>
    /// <param name="LogTotal">ln Z, before the cost shock.</param>
    /// <param name="OutsideBar">The money by which the shock and the markup favour the outside good.</param>
    /// <param name="Inside">The chance that some product clears that bar.</param>
    /// <param name="Hazard">The markup's density over its tail, divided by σ_ε.</param>
    private readonly record struct Draw(
        double Own,
        double Rivals,
        double Uniform,
        double Shock,
        double Markup,
        double RivalShare,
        double LogTotal,
        double OutsideBar,
        double Inside,
        double Hazard,
        double Density
    );

    /// <summary>Slopes of the sum of densities in members of <see cref="Sale"/>, each with the others held.</summary>
    private struct SharedSlopes
    {
        public double ByInverseScale;
        public double ByNesting;
        public double ByScale;
        public double ByMargin;
        public double ByCostSd;
        public double ByOverOutside;
        public double ByOverRivals;
    }
}
