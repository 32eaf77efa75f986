namespace Counteroffer.Data.Offers.Guessing;

/// <summary>
/// The beginnings of English and Spanish words that tell a column's role. In each list, earlier stems are surer signs.
/// </summary>
internal static class NameStems
{
    public static readonly string[] Accepted =
    [
        "accept",
        "acept",
        "chosen",
        "choice",
        "elegid",
        "escogid",
        "selec",
        "bought",
        "purchas",
        "won",
    ];

    public static readonly string[] IsExternal =
    [
        "extern",
        "revis",
        "negoti",
        "negoci",
        "renego",
        "counter",
        "contraof",
    ];

    public static readonly string[] Commission = ["commis", "comis"];

    public static readonly string[] Percent = ["por", "pct", "perc"];

    public static readonly string[] Round = ["round", "ronda", "secsolicitud", "attempt", "intento"];

    public static readonly string[] External = [.. IsExternal, "second", "segund", "final"];

    public static readonly string[] Offer =
    [
        "initial",
        "inicial",
        "pension",
        "annuity",
        "price",
        "precio",
        "offer",
        "oferta",
        "quote",
        "cotiz",
        "bid",
        "premium",
        "prima",
        "rate",
        "tasa",
        "amount",
        "monto",
    ];

    public static readonly string[] Firm =
    [
        "firm",
        "participe",
        "insurer",
        "asegurador",
        "seller",
        "lender",
        "bank",
        "banco",
        "supplier",
        "proveedor",
        "provider",
        "compan",
        "empresa",
        "vendedor",
    ];

    public static readonly string[] Buyer =
    [
        "buyer",
        "comprador",
        "certificado",
        "customer",
        "client",
        "consumer",
        "afiliad",
        "borrower",
        "retiree",
        "pensionado",
        "applicant",
        "person",
        "household",
        "hogar",
    ];
}
