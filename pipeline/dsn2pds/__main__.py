from dsn2pds.cli import main

if __name__ == "__main__":
    main()
