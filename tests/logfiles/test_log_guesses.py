import pytest

from polyra.logfiles.files import LogFile
from polyra.logfiles.guess import guess_options
from polyra.logfiles.sample import sample_log
from polyra.schemas.log_options import LogOptions
from tests.logfiles.saved_logs import classes_named

AT = "2026-03-01 09:00"


def guess(content, **given):
    options, classes = LogOptions(period="1d", **given), classes_named()
    samples = sample_log(LogFile("log", content.encode()), classes, options).columns
    guessed = guess_options(samples, classes, options, None)
    return guessed.model_dump(exclude_defaults=True, exclude={"period", *given})


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (
            f"March\n\nid,Updated,Cancelled at,Placed,kind\n45001,{AT},{AT},{AT},Saver",
            {"time_column": "Placed", "cancel_column": "Cancelled at", "class_column": "kind"},
        ),
        (
            f"Name,Paid at,Total,Created at\n#1,{AT},$4.50,{AT}\n#1,,,{AT}",
            {"time_column": "Created at", "price_column": "Total", "id_column": "Name"},
        ),
        (
            "Bestelldatum;Uhrzeit;Lieferdatum;Lieferzeit;Preis\n1.3.2026;09:00;14.3.2026;8-12;2,99",
            {
                "date_column": "Bestelldatum",
                "time_column": "Uhrzeit",
                "for_column": ["Lieferdatum", "Lieferzeit"],
                "price_column": "Preis",
            },
        ),
        (
            "canceled,lead,year,month,day,rate_price\n0,3,2026,May,1,9\n1,3,2026,May,1,9",
            {
                "for_column": ["year", "month", "day"],
                "lead_column": "lead",
                "price_column": "rate_price",
                "where": ["canceled=0"],
            },
        ),
        (
            "customer,ts,tier,party size\n1772355600,1772355600,saver,2",
            {"time_column": "ts", "class_column": "tier", "size_column": "party size"},
        ),
        (
            "PO Sent Date,Scheduled Delivery Date,class\n"
            + "Date Not Captured,2026-03-14,saver\n" * 3
            + "2026-03-01,2026-03-14,saver\n" * 2,
            {
                "time_column": "PO Sent Date",
                "for_column": ["Scheduled Delivery Date"],
                "class_column": "class",
            },
        ),
        (
            f"created_at,price,event_type\n{AT},1,Payment\n{AT},4,Payment\n{AT},-4,Refund",
            {"time_column": "created_at", "price_column": "price", "where": ["event_type=Payment"]},
        ),
        (
            f"created,price,amount\n{AT},,1\n{AT},,2\n{AT},4,4",
            {"time_column": "created", "price_column": "amount"},
        ),
        (
            f"created,Total,Shipping Method\n{AT},81.20,Express delivery\n{AT},45,Saver slot",
            {
                "time_column": "created",
                "class_column": "Shipping Method",
                "map": ["Express delivery=express", "Saver slot=saver"],
            },
        ),
        (
            "placed,class\n03-22 10:00,saver",
            {"time_column": "placed", "class_column": "class"},
        ),
    ],
    ids=range(10),
)
def test_the_columns_of_an_export_are_guessed(content, options):
    assert guess(content) == options


def test_what_is_given_stays_and_is_not_used_twice():
    content = f"created,delivery,class\n{AT},{AT},saver"
    assert guess(content, time_column="delivery") == {"class_column": "class"}
