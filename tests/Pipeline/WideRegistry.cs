namespace Counteroffer.Pipeline.Tests;

/// <summary>
/// A synthetic registry of pension offers with 64 columns in random order. Each role has a decoy with a similar name.
/// </summary>
internal static class WideRegistry
{
    private const int Columns = 64;

    public static TestTable Draw(int buyers, int seed)
    {
        var random = new Random(seed);
        var rows = Enumerable.Range(1, buyers).SelectMany(buyer => RowsOf(buyer, random)).ToArray();
        string[] header = [.. rows[0].Keys];
        random.Shuffle(header);
        return new TestTable(header, [.. rows.Select(row => header.Select(name => row[name]).ToArray())]);
    }

    private static IEnumerable<Dictionary<string, object?>> RowsOf(int buyer, Random random)
    {
        var level = 5 + (20 * random.NextDouble());
        int[] firms = [.. Enumerable.Range(1, 12).OrderBy(_ => random.Next()).Take(4 + random.Next(6))];
        double[] offers = [.. firms.Select(_ => Math.Round(level * (1 + (0.05 * random.NextDouble())), 2))];
        var asks = buyer % 4 > 0;
        foreach (var (place, firm) in firms.Index())
        {
            yield return Row(firm, offers[place], place, isExternal: false, isAccepted: place == 0 && !asks);
        }

        if (asks)
        {
            yield return Row(firms[0], offers[0] + 0.2, firms.Length, isExternal: true, isAccepted: true);
        }

        Dictionary<string, object?> Row(int firm, double offer, int place, bool isExternal, bool isAccepted)
        {
            // A few external offers come in the next month or year, and some through another intermediary.
            var isLate = isExternal && buyer % 25 == 1;
            var row = new Dictionary<string, object?>
            {
                ["id_certificado_saldo"] = buyer,
                ["tipo_afiliado"] = buyer % 3,
                ["id_participe"] = firm,
                ["rut_participe_ingreso"] = 9000 + (buyer % 70) + (isExternal && buyer % 2 == 0 ? 100 : 0),
                ["tipo_participe_ingreso"] = "APS".Substring(buyer % 3, 1),
                ["rating_compania"] = firm % 4,
                ["sec_solicitud_oferta"] = 1,
                ["num_intento_envio"] = place,
                ["id_oferta"] = (100 * buyer) + place,
                ["val_uf_pension"] = offer,
                ["val_uf_saldo_inicial"] = 200 * level,
                ["ind_oferta_externa"] = isExternal ? "S" : "N",
                ["ind_asesor_externo"] = buyer % 2 == 0 ? "S" : "N",
                ["accepted"] = isAccepted ? 1 : 0,
                ["accepts_email"] = buyer % 2,
                ["por_comision"] = 2.0,
                ["val_uf_comision"] = 4 * level,
                ["year"] = 2012 + (buyer % 7) + (isLate ? 1 : 0),
                ["month"] = 1 + ((buyer + (isLate ? 1 : 0)) % 12),
            };
            for (var k = row.Count; k < Columns; k++)
            {
                row[$"v{k}"] = Irrelevant(k, buyer, firm, random);
            }

            return row;
        }
    }

    // These are traits of the buyer or the firm, noise, constants and columns that are mostly blank.
    private static object? Irrelevant(int column, int buyer, int firm, Random random) =>
        (column % 6) switch
        {
            0 => buyer % (2 + (column / 6)),
            1 => firm % 3,
            2 => random.NextDouble(),
            3 => random.Next(3),
            4 => "N",
            _ => buyer % 10 == 0 ? buyer * 1.5 : null,
        };
}
