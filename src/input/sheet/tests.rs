use proptest::prelude::*;

use super::*;

const COLUMNS: &[Column] =
    &[Column::required("name"), Column::required("rate_mbps").or(&["rate"]), Column::optional("n")];
const CLEAN: &str = "name,rate_mbps,n\ncaf\u{e9},1.5,5\ntv,-20,\n";

type Rows = Vec<(String, f64, Option<f64>)>;

fn read(bytes: impl AsRef<[u8]>) -> Result<Rows, String> {
    let sheet = Sheet::parse("f.csv", &user_file::decode(bytes.as_ref())?, COLUMNS).map_err(|it| it.to_string())?;
    let mut unique = Unique::new("name");
    let rows = sheet.rows().map(|row| {
        let name = fold(row.text("name")?);
        unique.insert(name.clone(), row)?;
        Ok((name, row.number("rate_mbps", -1e6..=1e6)?, row.optional_number("n", 0.0..=9.0)?))
    });
    rows.collect::<Result<_, InputError>>().map_err(|error| error.to_string())
}

#[test]
fn every_way_of_saving_gives_the_same_rows() {
    let marked = format!("\u{feff}{CLEAN}");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let files = [
        CLEAN.into(),
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        CLEAN.chars().map(|letter| letter as u8).collect(),
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
        CLEAN.replace(',', "\t").into(),
        CLEAN.replace(',', " ,\u{a0}").into(),
        CLEAN.to_uppercase().into(),
        format!("sep=;\n{}", CLEAN.replace(',', ";").replace('.', ",")).into(),
        format!("Rate, by \"name\n\n{}", CLEAN.replace('\n', "\n\n,,\n# a note, or two\n")).into(),
        "N,Note,Rate (Mbps),Name,\n5.0,\"a\nb\",\"1,5\", \"caf\u{e9}\",\nN,Note,Rate (Mbps),Name\n,,\u{2212}2e1,tv"
            .into(),
    ];
    let expected = vec![("caf\u{e9}".to_owned(), 1.5, Some(5.0)), ("tv".to_owned(), -20.0, None)];
    for file in files {
        assert_eq!(read(&file), Ok(expected.clone()), "{}", String::from_utf8_lossy(&file));
    }
}

#[test]
fn a_mark_before_three_digits_is_read_only_when_the_file_settles_it() {
    for text in [
        "name,rate\na,1.234",
        "name;rate\na;1,234",
        "name;rate;n\na;1.234;5",
        "name;rate\na;1.234\nb;600\nc;0.5",
        "name\trate\na\t1,234\nb\t0,5",
    ] {
        assert_eq!(read(text).unwrap()[0].1, 1.234, "{text}");
    }
    for text in [
        "name,rate\na,\"1,234\"",
        "name\trate\na\t1,234",
        "name;rate\na;1.234\nb;0,5",
        "name;rate\na;1.234\nb;600",
        "name;rate\na;1,234\nb;0.5",
    ] {
        assert!(read(text).unwrap_err().ends_with("is ambiguous in this file; write 1234 or 1.2340"), "{text}");
    }
}

#[test]
fn a_fault_is_named_with_its_line() {
    for (text, expected) in [
        ("title\nname,rate\n\n\na,1\n\nA,2", "f.csv:7: a duplicate: line 5 has the same name"),
        ("name,rate\n5,1\n5.0,2", "f.csv:3: a duplicate"),
        ("name,rate,note\r\na,1,\"x\r\ny\"\r\nb,", "f.csv:4: rate_mbps is empty"),
        ("name,rate\na,NaN", "f.csv:2: rate_mbps must be a number from -1000000 to 1000000, not \"NaN\""),
        ("name,rate\na,5%", "f.csv:2: rate_mbps must be a number"),
        ("name,rate,\na,1,5", "f.csv:2: the row has 3 cells, and the header names 2"),
        ("name,rate,note\na,1,\"x\nb,2,y\n", "f.csv:2: a quote opens on this line and never closes"),
        ("\nname,speed\na,1", "f.csv:2: the header lacks rate_mbps"),
        ("name,rate (%)\na,1", "f.csv:1: the header lacks rate_mbps"),
        ("name,rate,Rate\na,1,2", "f.csv:1: the columns \"rate\" and \"Rate\" both give rate_mbps"),
        ("name,rate\n,\n", "f.csv:1: there are no rows"),
        ("a,1", "f.csv: there is no header"),
        (" \n", "f.csv: the file is empty"),
        ("PK\x03\x04", "is a workbook"),
    ] {
        let error = read(text).unwrap_err();
        assert!(error.starts_with(expected), "{error}");
    }
}

#[test]
fn an_optional_column_that_is_misspelt_or_in_another_unit_is_not_passed_over() {
    const COLUMNS: &[Column] = &[
        Column::required("x"),
        Column::optional("z_m").or(&["z"]),
        Column::optional("max_stations"),
        Column::optional("bssid"),
    ];
    let parse = |headings: &str| Sheet::parse("f.csv", &format!("x,{headings}\n1,2"), COLUMNS);
    for (heading, meant) in [("Z (ft)", "z_m"), ("z_cm", "z_m"), ("max_station", "max_stations")] {
        let error = parse(heading).unwrap_err().to_string();
        assert!(error.starts_with(&format!("f.csv:1: the column \"{heading}\" looks like {meant},")), "{error}");
    }
    for headings in ["ssid", "zone", "z_m,z_ft"] {
        assert!(parse(headings).is_ok(), "{headings}");
    }
}

#[test]
fn other_code_pages_and_damaged_text_are_not_guessed_at() {
    for name in [&b"\xf2\xe5\xeb\xe5\xf4\xee\xed"[..], b"caf\xc3\xa9 \xff"] {
        assert!(read([b"name,rate\n", name, b",1"].concat()).unwrap_err().starts_with("line 2 is not UTF-8"));
    }
}

#[test]
fn a_file_past_the_limit_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(limits::SHEET_BYTES as u64 + 1).unwrap();
    assert!(Sheet::load(file.path(), COLUMNS).unwrap_err().to_string().ends_with("may be at most 16 MiB"));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn a_damaged_file_gives_finite_numbers_or_an_error(
        edits in prop::collection::vec((0..CLEAN.len(), prop::sample::select(&b"\",;\t\r\n.e9#\0\xff"[..])), 1..6),
    ) {
        let mut bytes = CLEAN.as_bytes().to_vec();
        edits.into_iter().for_each(|(place, byte)| bytes.insert(place, byte));
        match read(bytes) {
            Ok(rows) => prop_assert!(rows.iter().all(|row| row.1.is_finite())),
            Err(error) => prop_assert!(error.starts_with("f.csv") || error.starts_with("line "), "{error}"),
        }
    }
}
