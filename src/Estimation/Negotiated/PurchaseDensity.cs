using System.Runtime.CompilerServices;
using Counteroffer.Model.Negotiated;
using MathNet.Numerics.Distributions;

namespace Counteroffer.Estimation.Negotiated;

/// <summary>
/// The density of a project's observed product and price (<see cref="Bargain.OfProduct"/>, over the shocks), with its gradient.
/// The cost shock is drawn only where the markup is positive, and weighted by the chance of that.
/// </summary>
internal sealed class PurchaseDensity(
    Transactions data,
    NegotiatedParameters map,
    ProjectIndex index,
    ProjectDraws draws
)
{
    private readonly double[] masses = new double[2 * index.Factors.Length];
    private readonly double[] slopes = new double[2 * index.Factors.Length];
    private readonly int[] sellers = [.. data.Industry.Products.Select(product => product.Seller)];

    /// <summary>Its logarithm for the index's project. <paramref name="weight"/> times the gradient is added to <paramref name="gradient"/>, unless that is empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Log(double weight, Span<double> gradient)
    {
        var (i, model, classes) = (index.Project, index.Primitives, index.Factors.Length);
        var (chosen, (_, kappa, sigma), t) = (data.Chosen[i], model.Bargain, index.Scale);
        var (sellerSize, buyerSize) = (
            data.Industry.Sellers[sellers[chosen]].Size,
            data.Industry.Projects[i].BuyerSize
        );
        var skill = model.Skill(sellerSize, buyerSize);
        var (overRivals, overOutside) = model.Bargain.Leads(skill);
        var margin = data.Prices[i] - index.Costs[chosen];
        var (limit, chosenClass) = (margin / model.CostSd, index.ClassOf[chosen]);
        var (possible, atLimit) = (Normal.CDF(0, 1, limit), Normal.PDF(0, 1, limit));
        if (!(possible > 1e-290))
        {
            return double.NegativeInfinity;
        }

        // Each class's appeal, the chosen seller's and then its rivals'.
        Array.Clear(masses);
        Array.Clear(slopes);
        for (var j = 0; j < sellers.Length; j++)
        {
            masses[Cell(j)] += index.Appeals[j];
        }

        double sum = 0,
            byKappa = 0,
            bySigma = 0,
            byScale = 0,
            byMargin = 0,
            byCostSd = 0,
            byOutside = 0,
            byRivals = 0;
        for (var r = 0; r < draws.Count; r++)
        {
            var tastes = draws.Normals(i, r);
            index.Draw(tastes);
            double own = 0,
                rivals = 0;
            for (var g = 0; g < classes; g++)
            {
                (own, rivals) = (
                    own + (masses[g] * index.Factors[g]),
                    rivals + (masses[classes + g] * index.Factors[g])
                );
            }

            var uniform = draws.Uniform(i, r);
            var shock = Normal.InvCDF(0, 1, uniform * possible);
            var markup = margin - (model.CostSd * shock);

            // Z = own + rivals × exp(lead), taken relative to exp(lead) so that it cannot overflow.
            var lead = t * overRivals * markup;
            var handicap = Math.Exp(-Math.Min(lead, 600));
            var total = (own * handicap) + rivals;
            var (q, logTotal) = (rivals / total, Math.Log(total) + Math.Min(lead, 600) + index.Shift);
            var spread = (model.CostSd * shock) + (overOutside * markup);
            var inside = 1 / (1 + Math.Exp((kappa * spread) - (sigma * logTotal)));
            var hazard = (q * overRivals / sigma) + ((1 - inside) * (overOutside - (q * overRivals)));
            var density = index.Factors[chosenClass] * handicap / total * inside * hazard;
            sum += density;
            if (gradient.IsEmpty || density == 0)
            {
                continue;
            }

            // Backwards through the same steps. Each is the density times a slope of its logarithm.
            var byHazard = density / hazard;
            var byOdds = (1 - inside) * (density - (byHazard * inside * (overOutside - (q * overRivals))));
            var (byTotal, byShare) = (
                (sigma * byOdds) - density,
                byHazard * overRivals * ((1 / sigma) - (1 - inside)) * q * (1 - q)
            );
            var (byLogRivals, byLogOwn) = ((byTotal * q) + byShare, (byTotal * (1 - q)) - byShare);
            var byMarkup = (byLogRivals * t * overRivals) - (byOdds * kappa * overOutside);
            var (byShock, shockByLimit) = ((-kappa * byOdds) - byMarkup, uniform * atLimit / Normal.PDF(0, 1, shock));
            byKappa -= byOdds * spread;
            bySigma += (byOdds * logTotal) - (byHazard * q * overRivals / (sigma * sigma));
            byScale += byLogRivals * overRivals * markup;
            byMargin += byMarkup + (byShock * shockByLimit);
            byCostSd += byShock * (shock - (shockByLimit * limit));
            byOutside += (byHazard * (1 - inside)) - (byOdds * kappa * markup);
            byRivals += (byLogRivals * t * markup) + (byHazard * q * ((1 / sigma) - (1 - inside)));
            var (perOwn, perRival) = (byLogOwn / own, rivals > 0 ? byLogRivals / rivals : 0);
            for (var g = 0; g < classes; g++)
            {
                slopes[g] += perOwn * index.Factors[g];
                slopes[classes + g] += perRival * index.Factors[g];
                index.AddFactorSlope(
                    g,
                    (index.Factors[g] * ((perOwn * masses[g]) + (perRival * masses[classes + g])))
                        + (g == chosenClass ? density : 0),
                    tastes
                );
            }
        }

        if (!gradient.IsEmpty)
        {
            for (var j = 0; j < sellers.Length; j++)
            {
                index.Slopes[j] = (index.Appeals[j] * slopes[Cell(j)]) + (j == chosen ? sum : 0);
            }

            var (share, mills) = (weight / sum, atLimit / possible / model.CostSd);
            index.Carry(share, byScale, gradient);
            index.CarryCost(chosen, (-share * byMargin) - (weight * mills), gradient);
            gradient[NegotiatedParameters.InverseScale] += (share * byKappa) + (weight / kappa);
            gradient[NegotiatedParameters.Nesting] += share * bySigma;
            gradient[NegotiatedParameters.CostSd] += (share * byCostSd) - (weight * mills * limit);
            if (map.Bargains)
            {
                // 1/b = 1 + exp(−η₁ − η₂y).
                var byLogOdds =
                    share
                    * (1 - (1 / skill))
                    * (byOutside + (map.Protocol == Protocol.RivalDisagreement ? byRivals : 0));
                gradient[NegotiatedParameters.SkillLevel] += byLogOdds;
                gradient[NegotiatedParameters.SkillLevel + 1] += byLogOdds * (sellerSize - buyerSize);
            }
        }

        return Math.Log(kappa * sum / draws.Count) + Math.Log(possible) + Math.Log(index.Appeals[chosen]);

        int Cell(int product) => index.ClassOf[product] + (sellers[product] == sellers[chosen] ? 0 : classes);
    }
}
